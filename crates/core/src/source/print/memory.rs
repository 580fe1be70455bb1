//! Accesses of memory by an offset in bytes.

use alloc::format;

use super::{Binding, Printer};
use crate::ir::{Access, Element, Op, TAG};
use crate::listing::SpanKind;
use crate::source::Expr;

impl Printer<'_> {
    /// A call of one of `ByteData`'s accessors.
    pub(super) fn bytes(&mut self, verb: &str, element: Element, is_byte_data: bool, args: &[Expr]) {
        let (kind, width) = match element {
            Element::Integer { width, signed } => (if signed || width == 8 { "Int" } else { "Uint" }, width),
            Element::Float { width } => ("Float", width),
            Element::Object => return,
        };
        let (name, Some((data, rest))) = (format!("{verb}{kind}{}", 8 * width), args.split_first()) else {
            return;
        };
        match is_byte_data {
            true => self.select(data, &name),
            false => self.helper("bytes").arguments([data]).plain("."),
        };
        let operands = rest.iter().map(Some).chain((width > 1).then_some(None));
        self.name(SpanKind::Function, &name, None, false).bracketed(
            ["(", ")"],
            operands,
            |printer, operand| {
                match operand {
                    Some(operand) => printer.expression(operand, Binding::Any),
                    None => printer.name(SpanKind::Type, "Endian", None, false).plain(".").name(
                        SpanKind::Field,
                        "little",
                        None,
                        false,
                    ),
                };
            },
        );
    }

    pub(super) fn store(&mut self, op: Op, parts: &[Expr], new: &Expr) {
        let Op::Store(access) = op else { return };
        self.helper(&format!("store{}", 8 * u32::from(access.width)))
            .plain("(")
            .expression(&parts[0], Binding::Any)
            .plain(", ");
        self.displacement(access, parts.get(1)).plain(", ").expression(new, Binding::Any).plain(")");
    }

    /// An access that is no field or element. The offset is the instruction's own, which is right whether or not
    /// the base is tagged.
    pub(super) fn memory(&mut self, access: Access, parts: &[Expr]) {
        let bits = 8 * u32::from(access.width);
        match self.is_dart() {
            true => {
                self.helper(&format!("load{bits}")).plain("(").expression(&parts[0], Binding::Any).plain(", ")
            }
            false => self.select(&parts[0], "").helper(&format!("at{bits}")).plain("("),
        };
        self.displacement(access, parts.get(1)).plain(")");
    }

    fn displacement(&mut self, access: Access, index: Option<&Expr>) -> &mut Self {
        let offset = access.offset.wrapping_sub(TAG);
        match index {
            Some(index) if offset == 0 => return self.expression(index, Binding::Any),
            Some(index) => self.expression(index, Binding::Sum).plain(if offset < 0 { " - " } else { " + " }),
            None => self.plain(if offset < 0 { "-" } else { "" }),
        };
        self.page.text.format(SpanKind::Number, None, format_args!("{:#x}", offset.unsigned_abs()));
        self
    }
}
