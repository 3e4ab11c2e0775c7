//! The expressions, patterns and types that need no node of their own.

use super::tree::{Hs, Piece, Precedence, hs};
use crate::source::{Word, intern};
use crate::syntax::{Ident, prefix_form};

/// `M.name`, for an operator too.
pub fn qualified(qualifier: Word, base: Word) -> Word {
    intern(&format!("{qualifier}.{base}"))
}

impl<N> Hs<N> {
    pub fn wildcard() -> Self {
        "_".into()
    }

    pub fn number(value: usize) -> Self {
        intern(&value.to_string()).as_str().into()
    }

    pub fn string(text: &str) -> Self {
        intern(&format!("\"{}\"", text.chars().map(|c| escaped(c, '"')).collect::<String>())).as_str().into()
    }

    pub fn character(character: char) -> Self {
        intern(&format!("'{}'", escaped(character, '\''))).as_str().into()
    }

    pub fn character_with_code(code: usize) -> Self {
        intern(&format!("'\\{code}'")).as_str().into()
    }

    pub fn conditional(condition: Self, yes: Self, no: Self) -> Self {
        Self::from("if ").then(condition).then(" then ").then(yes).then(" else ").then(no)
    }

    pub fn list(elements: impl IntoIterator<Item = Self>) -> Self {
        let elements = elements.into_iter().reduce(|earlier, next| earlier.then(", ").then(next));
        Self::from("[").then(elements.unwrap_or_default()).then("]").with_precedence(Precedence::Argument)
    }

    pub fn line(indent: usize) -> Self {
        Piece::Line(indent.cast_signed()).into()
    }

    /// A new line that starts to the left of the edit, for a leading comma.
    pub fn outdented_line(by: usize) -> Self {
        Piece::Line(-by.cast_signed()).into()
    }
}

fn escaped(character: char, quote: char) -> String {
    match character {
        '\n' => "\\n".to_owned(),
        _ if character == quote || character == '\\' => format!("\\{character}"),
        _ if character.is_control() => format!("\\{}", u32::from(character)),
        _ => character.to_string(),
    }
}

impl Hs {
    /// A variable whose spelling is fixed.
    pub fn named(name: &str) -> Self {
        intern(name).into()
    }

    /// `x1` to `xn`, for the stem `x`.
    pub fn numbered(stem: &str, count: usize) -> Vec<Self> {
        (1..=count).map(|number| Self::named(&format!("{stem}{number}"))).collect()
    }

    /// A name as it stands between two operands.
    pub fn operator(name: Word) -> Self {
        if prefix_form(&name) == name.as_str() { hs!["`", name.as_str(), "`"] } else { name.as_str().into() }
    }

    pub fn separated(parts: impl IntoIterator<Item = Self>, separator: impl Into<Self>) -> Self {
        let separator = separator.into();
        parts.into_iter().reduce(|joined, part| joined.then(separator.clone()).then(part)).unwrap_or_default()
    }

    /// Each of the parts after the separator.
    pub fn each_after(separator: impl Into<Self>, parts: impl IntoIterator<Item = Self>) -> Self {
        let separator = separator.into();
        parts.into_iter().fold(Self::default(), |joined, part| joined.then(separator.clone()).then(part))
    }

    pub fn parenthesised(self) -> Self {
        let inner = if self.is_block() && self.is_multiline() { self.aligned() } else { self };
        hs!["(", inner, ")"].with_precedence(Precedence::Argument)
    }

    pub fn parenthesised_if(self, is_needed: bool) -> Self {
        if is_needed { self.parenthesised() } else { self }
    }

    /// In parentheses, if a place that needs this precedence could not hold it otherwise.
    pub fn at(self, place: Precedence) -> Self {
        let is_too_loose = self.precedence() < place;
        self.parenthesised_if(is_too_loose)
    }

    /// As a pattern: `_`, unless the code in its scope mentions it.
    pub fn if_used_in(&self, scope: &Self) -> Self {
        if scope.contains(self) { self.clone() } else { Self::wildcard() }
    }

    /// One component stands for itself.
    pub fn tuple(mut components: Vec<Self>) -> Self {
        if components.len() == 1 {
            return components.swap_remove(0);
        }
        let needs_line = |part: &Self| part.is_block() && (part.is_multiline() || matches!(part, Self::Lambda(..)));
        if !components.iter().any(needs_line) {
            return Self::listed(components);
        }
        let lines = Self::separated(components.into_iter().map(Self::aligned), hs![Self::line(0), ", "]);
        hs!["( ", lines, Self::line(0), ")"].with_precedence(Precedence::Argument).aligned()
    }

    /// In parentheses, however many there are.
    pub fn listed(entries: impl IntoIterator<Item = Self>) -> Self {
        Self::separated(entries, ", ").parenthesised()
    }

    pub fn unboxed(parts: Vec<Self>, separator: &'static str) -> Self {
        hs!["(# ", Self::separated(parts, separator), " #)"].with_precedence(Precedence::Argument)
    }

    pub fn bracketed(self) -> Self {
        hs!["[", self, "]"].with_precedence(Precedence::Argument)
    }

    /// Several operands are joined by the same operator, which must then be associative.
    pub fn infix(operator: Word, operands: impl IntoIterator<Item = Self>) -> Self {
        let mut operands: Vec<Self> = operands.into_iter().collect();
        if operands.len() == 1 {
            return operands.swap_remove(0);
        }
        let operands = operands.into_iter().map(|operand| operand.at(Precedence::Operand));
        Self::separated(operands, hs![" ", Self::operator(operator), " "])
    }

    pub fn lambda(parameters: Vec<Self>, body: Self) -> Self {
        Self::Lambda(parameters, Box::new(body))
    }

    pub fn case(subject: Self, alternatives: Vec<(Self, Self)>) -> Self {
        Self::Case(Box::new(subject), alternatives)
    }

    /// A `case` for the middle of the user's code, where a layout block could take in what follows it.
    pub fn closed_case(subject: Self, alternatives: impl IntoIterator<Item = (Self, Self)>) -> Self {
        let alternatives = alternatives.into_iter().map(|(pattern, body)| hs![pattern, " -> ", body]);
        hs!["case ", subject, " of ", Self::braced(alternatives)]
    }

    pub fn braced(items: impl IntoIterator<Item = Self>) -> Self {
        hs!["{ ", Self::separated(items, "; "), " }"]
    }

    /// `(self :: ty)`, for a type or a kind.
    pub fn annotated(self, ty: Self) -> Self {
        hs![self, " :: ", ty].parenthesised()
    }

    /// `(view -> pattern)`
    pub fn view(view: Self, pattern: Self) -> Self {
        hs![view.at(Precedence::Operand), " -> ", pattern].parenthesised()
    }

    pub fn strict(self) -> Self {
        hs!["!", self.at(Precedence::Argument)].with_precedence(Precedence::Argument)
    }

    pub fn lazy(self) -> Self {
        hs!["~", self.at(Precedence::Argument)].parenthesised()
    }

    /// A parameter under `Strict`, or a field under `StrictData`, that is to stay lazy.
    pub fn lazy_if(self, is_strict_by_default: bool) -> Self {
        if !is_strict_by_default {
            return self;
        }
        hs!["~", self.at(Precedence::Argument)].with_precedence(Precedence::Argument)
    }

    pub fn function_type(parameters: impl IntoIterator<Item = Self>, result: Self) -> Self {
        let mut parts: Vec<Self> = parameters.into_iter().map(|parameter| parameter.at(Precedence::Operand)).collect();
        parts.push(result);
        Self::separated(parts, " -> ")
    }

    /// `forall a b. `, or nothing if there are no binders.
    pub fn quantifier(binders: impl IntoIterator<Item = Self>) -> Self {
        let binders = Self::separated(binders, " ");
        if binders.is_empty() { binders } else { hs!["forall ", binders, ". "] }
    }

    /// The constraints with their `=> `, or nothing if there are none.
    pub fn context(mut constraints: Vec<Self>) -> Self {
        match constraints.len() {
            0 => Self::default(),
            1 => hs![constraints.swap_remove(0).at(Precedence::Operand), " => "],
            _ => hs![Self::listed(constraints), " => "],
        }
    }
}

impl From<&Ident> for Hs {
    fn from(name: &Ident) -> Self {
        name.qualifier.map_or(name.base, |qualifier| qualified(qualifier, name.base)).into()
    }
}
