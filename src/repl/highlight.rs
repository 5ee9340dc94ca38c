//! Colours a line while it is typed. The line may be incomplete or wrong, so nothing is parsed.

use colored::{ColoredString, Colorize};

/// Cuts a line into words, strings, comments and single characters, each with its position.
fn tokens(line: &str) -> Vec<(usize, &str)> {
    let is_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '\'');
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(first) = line[at..].chars().next() {
        let rest = &line[at + first.len_utf8()..];
        let mut escaped = false;
        let length = match first {
            '%' => rest.find('\n'),
            '"' => rest
                .find(|c| {
                    !std::mem::replace(&mut escaped, false) && {
                        escaped = c == '\\';
                        c == '"'
                    }
                })
                .map(|end| end + 1),
            ':' | '?' if rest.starts_with('-') => Some(1),
            c if is_name(c) || c == '#' || (c == ':' && at == 0) => rest.find(|c| !is_name(c)),
            _ => Some(0),
        };
        let end = at + first.len_utf8() + length.unwrap_or(rest.len());
        tokens.push((at, &line[at..end]));
        at = end;
    }
    tokens
}

/// The position of the bracket that pairs with the one at or before the cursor.
fn partner(tokens: &[(usize, &str)], cursor: usize) -> Option<usize> {
    let (mut open, mut pairs) = (Vec::new(), Vec::new());
    for &(at, token) in tokens {
        match token {
            "(" | "{" => open.push(at),
            ")" | "}" => pairs.extend(open.pop().into_iter().flat_map(|start| [(start, at), (at, start)])),
            _ => {}
        }
    }
    let of = |bracket: usize| pairs.iter().find(|pair| pair.0 == bracket).map(|pair| pair.1);
    of(cursor).or_else(|| of(cursor.checked_sub(1)?))
}

pub(super) fn highlight(line: &str, cursor: Option<usize>) -> String {
    let tokens = tokens(line);
    let partner = cursor.and_then(|cursor| partner(&tokens, cursor));
    let paint = |&(at, token): &(usize, &str)| -> ColoredString {
        let before_formula = line[at + token.len()..]
            .trim_start_matches(' ')
            .starts_with(|c: char| c.is_alphabetic() || "(!¬-".contains(c));
        match (token, token.chars().next().unwrap_or(' ')) {
            _ if partner == Some(at) => token.bold().underline(),
            ("not" | "!" | "¬" | "forall" | "exists" | "∀" | "∃", _) => token.magenta().bold(),
            ("K" | "M" | "C" | "A", _) if before_formula => token.magenta().bold(),
            (":-" | "?-" | "←", _) => token.bold(),
            (_, '#') => token.blue().bold(),
            (_, ':') if at == 0 => token.blue().bold(),
            (_, '%') => token.dimmed(),
            (_, '"' | '0'..='9') => token.green(),
            (_, 'A'..='Z' | '_') => token.yellow(),
            _ => token.normal(),
        }
    };
    tokens.iter().map(|token| paint(token).to_string()).collect()
}
