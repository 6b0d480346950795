//! Wording an error for a window.

/// Rewrites an error or a warning that is worded for a terminal: it begins with a capital unless it
/// begins with a file's name, and has quotation marks for its backticks.
pub(crate) fn for_display(text: &str) -> String {
    let parts: Vec<_> = text.split('`').collect();
    let mut shown = String::new();
    for (index, part) in parts.iter().enumerate() {
        shown += match index {
            0 => "",
            // A backtick with no partner is the user's own.
            _ if parts.len() % 2 == 0 && index + 1 == parts.len() => "`",
            _ if index % 2 == 1 => "“",
            _ => "”",
        };
        shown += part;
    }
    let begins_with_word =
        shown.split(' ').next().is_some_and(|word| word.chars().all(char::is_alphabetic));
    if begins_with_word
        && !shown.contains(": ")
        && let Some(first) = shown.get_mut(..1)
    {
        first.make_ascii_uppercase();
    }
    shown
}

/// A time as a player shows it, such as `2:07`.
pub(crate) fn clock(seconds: f64) -> String {
    format!("{}:{:02}", seconds as u32 / 60, seconds as u32 % 60)
}

#[test]
fn names_are_quoted_and_a_files_name_is_left_alone() {
    assert_eq!(for_display("unknown body `a`; try `b`"), "Unknown body “a”; try “b”");
    assert_eq!(for_display("my it`s.wav: is silent"), "my it`s.wav: is silent");
}
