//! Promela's operators, which are those of C.

/// How tightly an operator binds, from the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equality,
    Order,
    Shift,
    Sum,
    Product,
    Prefix,
}

impl Precedence {
    pub(crate) fn of_infix(operator: &str) -> Option<Self> {
        Some(match operator {
            "||" => Self::Or,
            "&&" => Self::And,
            "|" => Self::BitOr,
            "^" => Self::BitXor,
            "&" => Self::BitAnd,
            "==" | "!=" => Self::Equality,
            "<" | "<=" | ">" | ">=" => Self::Order,
            "<<" | ">>" => Self::Shift,
            "+" | "-" => Self::Sum,
            "*" | "/" | "%" => Self::Product,
            _ => return None,
        })
    }
}

/// The value of an operator on constants, where C defines one.
pub(super) fn evaluate(operator: &str, operands: &[i32]) -> Option<i32> {
    match (operator, operands) {
        ("&&", _) => Some((!operands.contains(&0)).into()),
        ("||", _) => Some(operands.iter().any(|&value| value != 0).into()),
        ("->", &[condition, then, otherwise]) => {
            Some(if condition != 0 { then } else { otherwise })
        }
        ("!", &[value]) => Some((value == 0).into()),
        ("~", &[value]) => Some(!value),
        ("-", &[value]) => value.checked_neg(),
        ("|", &[left, right]) => Some(left | right),
        ("^", &[left, right]) => Some(left ^ right),
        ("&", &[left, right]) => Some(left & right),
        ("==", &[left, right]) => Some((left == right).into()),
        ("!=", &[left, right]) => Some((left != right).into()),
        ("<", &[left, right]) => Some((left < right).into()),
        ("<=", &[left, right]) => Some((left <= right).into()),
        (">", &[left, right]) => Some((left > right).into()),
        (">=", &[left, right]) => Some((left >= right).into()),
        ("<<", &[left, right]) => left.checked_mul(2i32.checked_pow(right.try_into().ok()?)?),
        (">>", &[left, right]) => left.checked_shr(right.try_into().ok()?),
        ("+", &[left, right]) => left.checked_add(right),
        ("-", &[left, right]) => left.checked_sub(right),
        ("*", &[left, right]) => left.checked_mul(right),
        ("/", &[left, right]) => left.checked_div(right),
        ("%", &[left, right]) => left.checked_rem(right),
        _ => None,
    }
}
