//! The invariants that hold between passes.

use alloc::format;
use alloc::string::String;
use alloc::vec;

use super::{BlockId, Exit, Function, Op, Value};

impl Function {
    /// Says what is wrong, if anything is.
    pub fn verify(&self) -> Result<(), String> {
        let require = |holds: bool, block: BlockId, what: &str| {
            holds.then_some(()).ok_or_else(|| format!("b{}: {what}", block.0))
        };
        let tree = self.dominators();
        require(self.order == self.reachable_blocks(), BlockId::ENTRY, "the order is out of date")?;
        let mut positions = vec![None; self.nodes.len()];
        for &id in &self.order {
            let block = &self[id];
            let edges = match &block.exit {
                Exit::Goto => 1,
                Exit::Branch => 2,
                Exit::Switch(cases) => cases.iter().max().map_or(0, |&last| last as usize + 1),
                _ => 0,
            };
            require(block.successors.len() == edges, id, "its exit has other edges")?;
            for &next in &block.successors {
                let count = self[next].predecessors.iter().filter(|&&from| from == id).count();
                require(count == 1 && self[next].catches.is_none(), id, "a successor does not list it once")?;
            }
            let is_listed =
                |&from: &BlockId| tree.dominates(0, from.0) && self[from].successors.contains(&id);
            require(block.predecessors.iter().all(is_listed), id, "a predecessor does not lead to it")?;
            require(
                block.handler.is_none_or(|handler| self[handler].catches.is_some()),
                id,
                "its handler is none",
            )?;
            for (position, &value) in block.values.iter().enumerate() {
                require(self[value].block == Some(id), id, "a value is in the wrong block")?;
                let is_whole =
                    position < self.phis(id).len() && self[value].args.len() == block.predecessors.len();
                require(!self.is_phi(value) || is_whole, id, "a phi does not match the predecessors")?;
                positions[value.index()] = Some((id, position));
            }
        }

        // A floating value is available from the last of its operands on.
        let is_before = |(one, at): (BlockId, usize), (other, then): (BlockId, usize)| {
            if one == other { at < then } else { tree.dominates(one.0, other.0) }
        };
        for &value in self.live.iter().filter(|&&value| self[value].block.is_none()) {
            let operands = self[value].args.iter().filter_map(|arg| positions[arg.index()]);
            positions[value.index()] =
                operands.reduce(|one, other| if is_before(one, other) { other } else { one });
        }
        let reaches = |value: Value, block: BlockId, position: usize| {
            let is_current = self.resolve(value) == value;
            let is_available = positions[value.index()]
                .map_or(self[value].block.is_none(), |own| is_before(own, (block, position)));
            require(
                is_current && is_available,
                block,
                &format!("v{} is used where it is not defined", value.0),
            )
        };
        for &id in &self.order {
            for (position, &value) in self[id].values.iter().enumerate() {
                for (index, &arg) in self[value].args.iter().enumerate() {
                    match self.op(value) {
                        Op::Phi => reaches(arg, self[id].predecessors[index], usize::MAX)?,
                        _ => reaches(arg, id, position)?,
                    }
                }
            }
            reaches(self[id].operand, id, usize::MAX)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::ir::text::parse;

    #[test]
    fn refuses_a_use_that_its_definition_does_not_dominate() {
        let function =
            parse("b0:\n branch Parameter(0) b1 b2\n b1:\n v0 = Opaque\n goto b2\n b2:\n return v0");
        assert_eq!(function.verify().unwrap_err(), "b2: v2 is used where it is not defined");
    }
}
