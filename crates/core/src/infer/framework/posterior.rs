//! Weighs every way in which a class's slots can be its fields, in order, with some fields dropped.
//!
//! This is the forward-backward algorithm on a grid. A step right drops a field, a diagonal step gives the
//! field the next slot, and a step down gives a slot to a field that the table lacks.

use alloc::vec;
use alloc::vec::Vec;

pub struct Grid<'a> {
    /// For each field, the chance that the compiler kept it.
    pub kept: &'a [f64],
    /// For each slot and field, how well the two fit.
    pub fits: &'a [Vec<f64>],
    /// For each slot, the weight of its being none of the fields.
    pub strangers: &'a [f64],
}

impl Grid<'_> {
    /// For each slot, the chance that it is each field. What is missing from 1 is that of a stranger.
    pub fn chances(&self) -> Vec<Vec<f64>> {
        let (slots, fields) = (self.fits.len(), self.kept.len());
        let forward = self.sweep(|slot| slot, |field| field);
        let backward = self.sweep(|slot| slots - 1 - slot, |field| fields - 1 - field);
        let of_slot = |slot: usize| {
            let (before, after) = (&forward[slot], &backward[slots - 1 - slot]);
            let weight = |field: usize| before[field] * self.step(slot, field) * after[fields - 1 - field];
            let stranger = |passed: usize| before[passed] * self.strangers[slot] * after[fields - passed];
            let total = (0..fields).map(weight).sum::<f64>() + (0..=fields).map(stranger).sum::<f64>();
            (0..fields).map(|field| if total > 0.0 { weight(field) / total } else { 0.0 }).collect()
        };
        (0..slots).map(of_slot).collect()
    }

    fn step(&self, slot: usize, field: usize) -> f64 {
        self.kept[field] * self.fits[slot][field]
    }

    /// For each count of slots and of fields, the weight of the paths that use them up. Only the ratios
    /// within a row matter, so each is scaled to keep it from vanishing.
    fn sweep(&self, slot_at: impl Fn(usize) -> usize, field_at: impl Fn(usize) -> usize) -> Vec<Vec<f64>> {
        let fields = self.kept.len();
        let mut rows: Vec<Vec<f64>> = Vec::new();
        for count in 0..self.fits.len() {
            let mut row = vec![0.0; fields + 1];
            let above = rows.last().map(|above| (above, slot_at(count - 1)));
            row[0] = above.map_or(1.0, |(above, slot)| above[0] * self.strangers[slot]);
            for used in 1..=fields {
                let field = field_at(used - 1);
                let from_above = above.map_or(0.0, |(above, slot)| {
                    above[used - 1] * self.step(slot, field) + above[used] * self.strangers[slot]
                });
                row[used] = from_above + row[used - 1] * (1.0 - self.kept[field]);
            }
            let total = row.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            row.iter_mut().for_each(|weight| *weight /= total);
            rows.push(row);
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn percent(kept: &[f64], fits: &[Vec<f64>]) -> Vec<Vec<u32>> {
        let chances = Grid { kept, fits, strangers: &vec![1e-6; fits.len()] }.chances();
        chances.iter().map(|row| row.iter().map(|chance| (chance * 100.0 + 0.5) as u32).collect()).collect()
    }

    #[test]
    fn as_many_slots_as_fields_leave_no_choice() {
        assert_eq!(percent(&[0.5; 2], &[vec![1.0; 2], vec![1.0; 2]]), [[100, 0], [0, 100]]);
    }

    #[test]
    fn two_alignments_that_fit_share_the_chance() {
        assert_eq!(percent(&[0.5; 3], &[vec![1.0; 3], vec![1.0; 3]]), [[67, 33, 0], [0, 33, 67]]);
    }

    #[test]
    fn one_slot_settles_its_neighbours() {
        assert_eq!(percent(&[0.5; 3], &[vec![0.0, 1.0, 0.0], vec![1.0; 3]]), [[0, 100, 0], [0, 0, 100]]);
    }

    #[test]
    fn a_slot_that_fits_nothing_is_no_field() {
        assert_eq!(percent(&[0.5], &[vec![0.0], vec![1.0]]), [[0], [100]]);
    }
}
