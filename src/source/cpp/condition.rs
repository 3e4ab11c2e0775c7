//! Integer expressions in the syntax of C.

const MAX_DEPTH: usize = 200;

/// Binary operators, from the loosest to the tightest.
const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<=", ">=", "<", ">"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

pub fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

pub fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.trim_start().chars().next() {
        text = text.trim_start();
        let length = if is_word_char(first) {
            text.find(|c| !is_word_char(c)).unwrap_or(text.len())
        } else if text.starts_with("//") {
            break;
        } else {
            let operators = LEVELS.iter().copied().flatten().filter(|operator| text.starts_with(**operator));
            operators.map(|operator| operator.len()).max().unwrap_or(first.len_utf8())
        };
        tokens.push(&text[..length]);
        text = &text[length..];
    }
    tokens
}

/// The value of an expression that has no names in it, if it is well formed.
pub fn evaluate(text: &str) -> Option<i64> {
    let tokens = tokens(text);
    let mut parser = Parser { rest: &tokens };
    parser.choice(0).filter(|_| parser.rest.is_empty())
}

struct Parser<'a> {
    rest: &'a [&'a str],
}

impl<'a> Parser<'a> {
    fn take(&mut self, wanted: &[&str]) -> Option<&'a str> {
        self.rest.first().filter(|next| wanted.contains(next))?;
        self.rest.split_off_first().copied()
    }

    fn choice(&mut self, depth: usize) -> Option<i64> {
        let condition = self.binary(0, depth)?;
        if self.take(&["?"]).is_none() {
            return Some(condition);
        }
        let (yes, _, no) = (self.choice(depth + 1)?, self.take(&[":"])?, self.choice(depth + 1)?);
        Some(if condition != 0 { yes } else { no })
    }

    fn binary(&mut self, level: usize, depth: usize) -> Option<i64> {
        let Some(operators) = LEVELS.get(level) else { return self.operand(depth) };
        let mut value = self.binary(level + 1, depth)?;
        while let Some(operator) = self.take(operators) {
            value = apply(operator, value, self.binary(level + 1, depth)?);
        }
        Some(value)
    }

    fn operand(&mut self, depth: usize) -> Option<i64> {
        match *self.rest.split_off_first().filter(|_| depth < MAX_DEPTH)? {
            "(" => self.choice(depth + 1).filter(|_| self.take(&[")"]).is_some()),
            "!" => Some(i64::from(self.operand(depth + 1)? == 0)),
            "~" => Some(!self.operand(depth + 1)?),
            "-" => Some(self.operand(depth + 1)?.wrapping_neg()),
            "+" => self.operand(depth + 1),
            number => {
                let digits = number.trim_end_matches(['u', 'U', 'l', 'L']).to_ascii_lowercase();
                let radix = if digits.starts_with("0x") {
                    16
                } else if digits.starts_with('0') {
                    8
                } else {
                    10
                };
                u64::from_str_radix(digits.trim_start_matches("0x"), radix).ok().map(u64::cast_signed)
            }
        }
    }
}

fn apply(operator: &str, left: i64, right: i64) -> i64 {
    match operator {
        "||" => (left != 0 || right != 0).into(),
        "&&" => (left != 0 && right != 0).into(),
        "|" => left | right,
        "^" => left ^ right,
        "&" => left & right,
        "==" => (left == right).into(),
        "!=" => (left != right).into(),
        "<=" => (left <= right).into(),
        ">=" => (left >= right).into(),
        "<" => (left < right).into(),
        ">" => (left > right).into(),
        "<<" => left.wrapping_shl(right as u32),
        ">>" => left.wrapping_shr(right as u32),
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "*" => left.wrapping_mul(right),
        // Valid code divides by zero only where `&&` or `||` ignores the result.
        "/" => left.checked_div(right).unwrap_or_default(),
        _ => left.checked_rem(right).unwrap_or_default(),
    }
}
