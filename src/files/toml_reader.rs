//! TOML read leniently: keys in any letter case, and errors that name the line and the key.

use std::fmt::Display;
use std::ops::RangeInclusive;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Error, Result, excerpt, same_name, unknown};

/// The parser needs memory for each word and value, so they are limited apart from the file's size.
/// This counts the spaces, line ends and punctuation between them.
const MOST_SEPARATORS: usize = 5_000_000;

/// `text` as a TOML string, whatever it contains.
pub(crate) fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// Fails if `text` has more words and values than the parser is allowed.
pub(crate) fn check_separators(text: &str) -> Result<()> {
    let is_separator = |byte: &u8| b" \t\n,.=[]{}\"'#".contains(byte);
    if text.len() > MOST_SEPARATORS && text.bytes().filter(is_separator).count() > MOST_SEPARATORS {
        let millions = MOST_SEPARATORS / 1_000_000;
        let cause = format!("has more than the limit of {millions} million lines, words and signs");
        return Err(Error::new(cause));
    }
    Ok(())
}

/// Passes on the `text` of a file that is about to be written, unless a reader of up to `limit_mb`
/// mebibytes would refuse it.
pub(crate) fn readable(text: String, limit_mb: u64) -> Result<String> {
    let refuse = |cause| {
        Error::new(format!("this was not saved, since it could not be opened again: it {cause}"))
    };
    if text.len() as u64 > limit_mb << 20 {
        return Err(refuse(format!("is larger than the limit of {limit_mb} MB")));
    }
    check_separators(&text).map(|()| text).map_err(|cause| refuse(cause.to_string()))
}

fn error_at(text: &str, offset: usize, error: Error) -> Error {
    error.on_line(1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count())
}

/// Names a character that a word processor or a web page has put in place of a plain one, if the line at `offset`
/// has one outside its strings and its comment.
fn lookalike_near(text: &str, offset: usize) -> Option<String> {
    let before = &text[..text.floor_char_boundary(offset)];
    let line = text[before.rfind('\n').map_or(0, |end| end + 1)..].lines().next()?;
    let mut quote = None;
    for letter in line.chars() {
        let (name, advice) = match letter {
            _ if quote.is_some() => {
                quote = quote.filter(|&open| open != letter);
                continue;
            }
            '"' | '\'' => {
                quote = Some(letter);
                continue;
            }
            '#' => return None,
            '\u{a0}' | '\u{202f}' | '\u{2007}' => {
                ("a no-break space", "type a plain space in its place")
            }
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => {
                ("an invisible character", "type the line again")
            }
            '\u{2018}'..='\u{201f}' => ("a curly quotation mark", "use straight ones"),
            '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a typographer's dash", "use a plain hyphen"),
            _ if letter.is_whitespace() && !letter.is_ascii() => {
                ("an unusual space", "type a plain space in its place")
            }
            _ => continue,
        };
        return Some(format!("it has {name}, U+{:04X}; {advice}", u32::from(letter)));
    }
    None
}

/// A parsed file whose `format` this version can read.
pub(crate) struct Document<'a> {
    text: &'a str,
    root: DeTable<'a>,
}

impl<'a> Document<'a> {
    pub(crate) fn parse(text: &'a str, newest_format: u32) -> Result<Self> {
        check_separators(text)?;
        let root = DeTable::parse(text).map_err(|cause| {
            let offset = cause.span().map_or(0, |span| span.start);
            let message = lookalike_near(text, offset).unwrap_or_else(|| cause.message().into());
            error_at(text, offset, Error::new(format!("not valid TOML: {message}")))
        })?;
        let document = Self { text, root: root.into_inner() };
        if document.root.is_empty() {
            return Err(Error::new("the file is empty"));
        }
        // Checked before any other key, which a newer format may have changed.
        if let Some(value) = document.root().get("format") {
            let format = value.whole(1..=u32::MAX)?;
            if format > newest_format {
                return Err(value.error(format!(
                    "is {format}, from a newer Rimsong; this one reads up to {newest_format}"
                )));
            }
        }
        Ok(document)
    }

    pub(crate) fn root(&self) -> Table<'_> {
        Table { text: self.text, offset: None, entries: &self.root }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Table<'a> {
    text: &'a str,
    /// Where the table opens; the root has no such place.
    offset: Option<usize>,
    entries: &'a DeTable<'a>,
}

impl<'a> Table<'a> {
    pub(crate) fn values(self) -> impl Iterator<Item = Value<'a>> {
        self.entries.iter().map(move |(key, value)| Value {
            text: self.text,
            key: key.get_ref(),
            value,
        })
    }

    /// Refuses any key that is not in `known`, or that is given twice in different spellings.
    pub(crate) fn expect_keys(self, known: &[&str]) -> Result<()> {
        let mut seen = vec![false; known.len()];
        for value in self.values() {
            let Some(index) = known.iter().position(|key| same_name(key, value.key)) else {
                return Err(value.locate(unknown("key", value.key, known.iter().copied())));
            };
            if std::mem::replace(&mut seen[index], true) {
                return Err(value.error("is given twice"));
            }
        }
        Ok(())
    }

    pub(crate) fn get(self, key: &str) -> Option<Value<'a>> {
        self.values().find(|value| same_name(value.key, key))
    }

    pub(crate) fn require(self, key: &str) -> Result<Value<'a>> {
        self.get(key).ok_or_else(|| self.error(format!("`{key}` is missing")))
    }

    /// The text under `key`, or an empty one.
    pub(crate) fn text_or_empty(self, key: &str) -> Result<String> {
        self.get(key).map_or(Ok(""), Value::text).map(str::to_owned)
    }

    pub(crate) fn error(self, cause: impl Display) -> Error {
        match self.offset {
            Some(offset) => error_at(self.text, offset, Error::new(cause)),
            None => Error::new(cause),
        }
    }
}

/// One value, which knows its key and its line.
#[derive(Clone, Copy)]
pub(crate) struct Value<'a> {
    text: &'a str,
    pub(crate) key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Value<'a> {
    /// Puts `error` on this value's line.
    pub(crate) fn locate(self, error: Error) -> Error {
        error_at(self.text, self.value.span().start, error)
    }

    /// An error that reads "`key` cause".
    pub(crate) fn error(self, cause: impl Display) -> Error {
        self.locate(Error::new(format!("`{}` {cause}", excerpt(self.key))))
    }

    fn expected(self, what: &str) -> Error {
        self.error(format!("must be {what}, not {}", excerpt(self.written())))
    }

    /// The value as it stands in the file.
    pub(crate) fn written(self) -> &'a str {
        self.text.get(self.value.span()).unwrap_or_default()
    }

    pub(crate) fn number(self, range: RangeInclusive<f64>) -> Result<f64> {
        let number = match self.value.get_ref() {
            DeValue::Float(float) => float.as_str().parse().ok(),
            DeValue::Integer(whole) => {
                i64::from_str_radix(whole.as_str(), whole.radix()).ok().map(|n| n as f64)
            }
            _ => None,
        };
        let wanted =
            || self.expected(&format!("a number from {} to {}", range.start(), range.end()));
        number.filter(|number| range.contains(number)).ok_or_else(wanted)
    }

    /// A list of `count` numbers.
    pub(crate) fn numbers(
        self,
        range: RangeInclusive<f64>,
        count: RangeInclusive<usize>,
    ) -> Result<Vec<f64>> {
        let items = self.items();
        if !count.contains(&items.len()) {
            return Err(self.error(format!(
                "must list {} to {} numbers",
                count.start(),
                count.end()
            )));
        }
        items.into_iter().map(|item| item.number(range.clone())).collect()
    }

    pub(crate) fn whole(self, range: RangeInclusive<u32>) -> Result<u32> {
        let (low, high) = range.into_inner();
        match self.number(low.into()..=high.into()) {
            Ok(number) if number.fract() == 0.0 => Ok(number as u32),
            _ => Err(self.expected(&format!("a whole number from {low} to {high}"))),
        }
    }

    pub(crate) fn flag(self) -> Result<bool> {
        self.value.get_ref().as_bool().ok_or_else(|| self.expected("true or false"))
    }

    pub(crate) fn text(self) -> Result<&'a str> {
        self.as_text().ok_or_else(|| self.expected("text in quotes"))
    }

    /// For a value that may be something else. Making an error would count the lines up to it.
    pub(crate) fn as_text(self) -> Option<&'a str> {
        self.value.get_ref().as_str()
    }

    pub(crate) fn table(self) -> Result<Table<'a>> {
        let entries = self.value.get_ref().as_table().ok_or_else(|| self.expected("a table"))?;
        Ok(Table { text: self.text, offset: Some(self.value.span().start), entries })
    }

    /// The items of a list. A lone value counts as a list of one.
    pub(crate) fn items(self) -> Vec<Self> {
        match self.value.get_ref().as_array() {
            Some(items) => items.iter().map(|value| Self { value, ..self }).collect(),
            None => vec![self],
        }
    }
}
