//! Colours a line while it is typed. The line may be incomplete or wrong, so nothing is parsed.

use colored::{ColoredString, Colorize};

use crate::syntax::{Lexer, Token, TokenKind};

/// The position of the bracket that pairs with the one at or before the cursor.
fn partner(tokens: &[Token], cursor: usize) -> Option<usize> {
    let mut open = Vec::new();
    let mut pairs = Vec::new();
    for &Token { text, start: at, .. } in tokens {
        match text {
            "(" | "{" => open.push(at),
            ")" | "}" => pairs.extend(open.pop().into_iter().flat_map(|start| [(start, at), (at, start)])),
            _ => {}
        }
    }
    let of = |bracket: usize| pairs.iter().find(|pair| pair.0 == bracket).map(|pair| pair.1);
    of(cursor).or_else(|| of(cursor.checked_sub(1)?))
}

fn paint(token: &Token, line: &str) -> ColoredString {
    let text = token.text;
    let before_formula =
        || line[token.end()..].trim_start_matches(' ').starts_with(|c: char| c.is_alphabetic() || "(!¬-".contains(c));
    let is_command = line.starts_with(':') && (token.start, token.kind) == (1, TokenKind::Word);
    match (token.kind, text) {
        (TokenKind::Comment | TokenKind::OpenComment, _) => text.dimmed(),
        (TokenKind::String | TokenKind::BadString | TokenKind::OpenString, _) => text.green(),
        (TokenKind::Keyword, _) => text.blue().bold(),
        _ if is_command || (token.start, text) == (0, ":") => text.blue().bold(),
        (_, "not" | "!" | "¬" | "forall" | "exists" | "∀" | "∃") => text.magenta().bold(),
        (_, "K" | "M" | "C" | "A") if before_formula() => text.magenta().bold(),
        (_, ":-" | ":~" | "?-" | "←") => text.bold(),
        _ if text.starts_with(|c: char| c.is_ascii_digit()) => text.green(),
        _ if text.starts_with(|c: char| c.is_ascii_uppercase() || c == '_') => text.yellow(),
        _ => text.normal(),
    }
}

pub(super) fn coloured(line: &str, cursor: Option<usize>) -> String {
    let tokens: Vec<Token> = Lexer::new(line).collect();
    let partner = cursor.and_then(|cursor| partner(&tokens, cursor));
    let painted = |token: &Token| {
        if partner == Some(token.start) { token.text.bold().underline() } else { paint(token, line) }
    };
    tokens.iter().map(|token| painted(token).to_string()).collect()
}
