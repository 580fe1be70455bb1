//! Constants whose meaning is not in their kind alone.

use alloc::borrow::Cow;

use super::{FieldValue, Program};
use crate::snapshot::ObjectId;
use crate::snapshot::format::Element;
use crate::snapshot::slots::{Kind, typed_data};

impl Program {
    /// The name of an enum's value. An enum starts with its index and its name: later releases inherit
    /// the two from a class of `dart:core`, and early ones have `Type.value` as the name.
    pub fn enum_name(&self, id: ObjectId) -> Option<Cow<'_, str>> {
        let class = self.class_of_object(id)?;
        let mut offsets = self.field_offsets(class);
        let (index, name) = (offsets.next()?, offsets.next()?);
        let FieldValue::Object(text) = self.field_value(id, name)? else { return None };
        self.text(text)?;
        if matches!(self.field_value(id, index)?, FieldValue::Object(index) if self.heap().kind(index) != Kind::Integer)
        {
            return None;
        }
        let declaring = self.declaring_class(class, name)?;
        if declaring != class {
            let is_enum = self.library_url(self.library_of(declaring)?) == "dart:core"
                && self.declaring_class(class, index) == Some(declaring)
                && !self.is_concrete(declaring)
                && self.fields_end(declaring) == name + self.layout.reference;
            return is_enum.then(|| self.identifier(text));
        }
        let qualified = self.identifier(text);
        let value = qualified.strip_prefix(&*self.class_name(class))?.strip_prefix('.')?;
        offsets.next().is_none().then(|| Cow::Owned(value.into()))
    }

    /// The element type and bytes of a typed list or a SIMD value.
    pub fn typed_data(&self, id: ObjectId) -> Option<(Element, &[u8])> {
        let heap = self.heap();
        let element = self.snapshot.class_ids.element(heap.number(id, typed_data::CLASS_ID))?;
        let size = (heap.number(id, typed_data::LENGTH) as usize).checked_mul(element.size)?;
        Some((element, self.file.get(heap.number(id, typed_data::OFFSET) as usize..)?.get(..size)?))
    }
}
