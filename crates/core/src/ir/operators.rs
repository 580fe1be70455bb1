//! The operations on numbers, and their comparisons.

/// On integers of 64 bits that wrap around, or on doubles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    /// Rounds towards zero.
    Div,
    /// Has the sign of the dividend.
    Rem,
    /// Dart's `%`, which is never negative.
    Mod,
    And,
    Or,
    Xor,
    /// A shift by 64 or more shifts everything out, as in Dart.
    Shl,
    Shr,
    Sar,
    /// The upper 64 bits of the product.
    MulHigh,
    MulHighUnsigned,
    FloatAdd,
    FloatSub,
    FloatMul,
    FloatDiv,
    FloatMod,
    Min,
    Max,
    Pow,
    Atan2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Neg,
    Complement,
    /// From this many low bits.
    SignExtend(u8),
    LeadingZeros,
    FloatNeg,
    Abs,
    ToDouble,
    ToInt,
    Floor,
    Ceil,
    /// Rounds a double to the precision of a float.
    ToFloat,
    /// The bits of a double as an integer, and the reverse.
    DoubleBits,
    FromBits,
    Math(Math),
}

/// Functions from a double to a double.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Math {
    Sqrt,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Exp,
    Log,
    FloorToDouble,
    CeilToDouble,
    TruncateToDouble,
    RoundToDouble,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// Of references, whether they are the same object.
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    /// Without signs.
    Below,
    BelowEqual,
    Above,
    AboveEqual,
}

impl Comparison {
    pub fn negated(self) -> Comparison {
        use Comparison::*;
        match self {
            Equal => NotEqual,
            NotEqual => Equal,
            Less => GreaterEqual,
            GreaterEqual => Less,
            LessEqual => Greater,
            Greater => LessEqual,
            Below => AboveEqual,
            AboveEqual => Below,
            BelowEqual => Above,
            Above => BelowEqual,
        }
    }

    /// The same test with its operands exchanged.
    pub fn mirrored(self) -> Comparison {
        use Comparison::*;
        match self {
            Equal | NotEqual => self,
            Less => Greater,
            Greater => Less,
            LessEqual => GreaterEqual,
            GreaterEqual => LessEqual,
            Below => Above,
            Above => Below,
            BelowEqual => AboveEqual,
            AboveEqual => BelowEqual,
        }
    }

    /// The same order with signs.
    pub fn signed(self) -> Comparison {
        use Comparison::*;
        match self {
            Below => Less,
            BelowEqual => LessEqual,
            Above => Greater,
            AboveEqual => GreaterEqual,
            _ => self,
        }
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Comparison::Equal | Comparison::NotEqual)
    }
}

/// The outcomes of comparing two doubles for which a test holds. With NaN, `!(a < b)` is not `a >= b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Outcomes(pub u8);

impl Outcomes {
    pub const LESS: u8 = 1;
    pub const EQUAL: u8 = 2;
    pub const GREATER: u8 = 4;
    pub const UNORDERED: u8 = 8;
    pub const ALL: u8 = 15;

    pub fn negated(self) -> Outcomes {
        Outcomes(self.0 ^ Self::ALL)
    }

    pub fn mirrored(self) -> Outcomes {
        let kept = self.0 & (Self::EQUAL | Self::UNORDERED);
        Outcomes(kept | (self.0 & Self::LESS) << 2 | (self.0 & Self::GREATER) >> 2)
    }
}
