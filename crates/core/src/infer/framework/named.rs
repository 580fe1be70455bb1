//! Gives a constant the name that the framework has for it: `Colors.white70`, `Alignment.center`.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use super::{Held, Slot};
use crate::analysis::Analyzer;
use crate::framework::{Class, Object, Value};
use crate::snapshot::ObjectId;

/// For the classes whose constants are kept in another one, that one. The likelier comes first.
const CATALOGUES: [(&str, &[&str]); 2] =
    [("Color", &["Colors", "CupertinoColors"]), ("ParametricCurve", &["Curves"])];
const ICON_FONTS: [(&str, &str); 2] = [("MaterialIcons", "Icons"), ("CupertinoIcons", "CupertinoIcons")];
/// Constants in the table nest less deeply.
const DEEPEST_CONSTANT: u32 = 8;

pub struct NamedConstant {
    pub holder: &'static Class,
    pub name: Cow<'static, str>,
}

impl Analyzer {
    pub fn named_constant(&self, id: ObjectId) -> Option<NamedConstant> {
        let program = &self.program;
        let class = program.counterpart(program.class_of_object(id)?).filter(|class| !class.is_enum)?;
        if class.name == "IconData" {
            return self.icon(id, class);
        }
        let catalogues = CATALOGUES.iter().filter(|(of, _)| class.ancestry().any(|above| above.name == *of));
        let catalogues =
            catalogues.flat_map(|(_, names)| names.iter().filter_map(|name| class.table.only(name)));
        let mut found: Option<(NamedConstant, &Value, bool)> = None;
        let held = Held::Constant(id);
        let slots = self.aligned_slots(&held);
        // A catalogue has hundreds of objects, so the constant is taken apart only once.
        let is_value = |value: &Value| match (value, &slots) {
            (Value::Object(object), Some(slots)) => {
                core::ptr::eq(class, object.class) && self.has_fields_of(slots, object, &[], DEEPEST_CONSTANT)
            }
            _ => self.is_value(&held, value, &[]),
        };
        for holder in catalogues.chain(class.ancestry()) {
            for (name, value, is_alias) in holder.named_values() {
                if !is_value(value) {
                    continue;
                }
                let named = NamedConstant { holder, name: name.into() };
                match found {
                    // The fields that tell the two apart were dropped.
                    Some((_, first, _)) if first.equals(value) != Some(true) => return None,
                    // `FontWeight.bold` says more than `FontWeight.w700`.
                    Some((ref first, _, false)) if is_alias && core::ptr::eq(first.holder, holder) => {
                        found = Some((named, value, true));
                    }
                    Some(_) => {}
                    None => found = Some((named, value, is_alias)),
                }
            }
        }
        found.map(|(named, ..)| named)
    }

    /// The colour whose shades are this constant map. Where `Colors.grey[500]` is inlined, only the map is left.
    pub fn swatch_of(&self, map: ObjectId) -> Option<NamedConstant> {
        let first_shade = self.program.class_of_object(ObjectId(*self.program.items_of(map)?.get(1)?))?;
        let colors = self
            .program
            .counterpart(first_shade)
            .filter(|class| class.name == "Color")?
            .table
            .only("Colors")?;
        let is_swatch = |value: &Value| match value {
            Value::Object(swatch) => swatch.fields.iter().any(|(_, shades)| {
                matches!(shades, Value::Map(_)) && self.is_value(&Held::Constant(map), shades, &[])
            }),
            _ => false,
        };
        let (name, ..) = colors.named_values().find(|(_, value, _)| is_swatch(value))?;
        Some(NamedConstant { holder: colors, name: name.into() })
    }

    fn icon(&self, id: ObjectId, class: &'static Class) -> Option<NamedConstant> {
        let program = &self.program;
        let slots = program.slots_of(id);
        let [(_, code_point), (_, font), ..] = &slots[..] else { return None };
        let Value::Integer(code_point) = program.scalar(code_point)? else { return None };
        let (_, holder) =
            ICON_FONTS.iter().find(|(name, _)| program.resembles(font, &Value::String(name)))?;
        let holder = class.table.only(holder)?;
        Some(NamedConstant { holder, name: holder.icon(code_point)?.concat().into() })
    }

    /// Whether the slot is sure to have the value. `given` is what [`Value::Given`] refers to.
    pub(super) fn is_value(&self, held: &Held, value: &Value, given: &[Held]) -> bool {
        self.is_value_within(held, value, given, DEEPEST_CONSTANT)
    }

    fn is_value_within(&self, held: &Held, value: &Value, given: &[Held], depth: u32) -> bool {
        let program = &self.program;
        if let Value::Given(index) = value {
            return given.get(*index) == Some(held);
        }
        if depth == 0 || !program.resembles(held, value) {
            return false;
        }
        let is_inner = |held: &Held, value: &Value| self.is_value_within(held, value, given, depth - 1);
        match (held, value) {
            (&Held::Constant(id), Value::List(items) | Value::Map(items)) => {
                let own = program.items_of(id).unwrap_or_default();
                own.iter().zip(items).all(|(&own, item)| is_inner(&Held::Constant(ObjectId(own)), item))
            }
            (_, Value::Object(object)) => {
                self.aligned_slots(held).is_some_and(|slots| self.has_fields_of(&slots, object, given, depth))
            }
            _ => true,
        }
    }

    /// What is in each slot of an object, if all of them are lined up with the table.
    fn aligned_slots(&self, held: &Held) -> Option<Vec<(&Slot, Held)>> {
        let (class, slots) = self.contents_of(held)?;
        let aligned = |(offset, held)| {
            let alignment = self.alignment(self.program.declaring_class(class, offset)?)?;
            Some((alignment.slots.iter().find(|slot| slot.offset == offset)?, held))
        };
        slots.into_iter().map(aligned).collect()
    }

    fn has_fields_of(&self, slots: &[(&Slot, Held)], object: &Object, given: &[Held], depth: u32) -> bool {
        slots.iter().all(|(slot, held)| {
            slot.surely(|field| {
                object
                    .value_of(field)
                    .is_some_and(|value| self.is_value_within(held, value, given, depth - 1))
            })
        })
    }
}
