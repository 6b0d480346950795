//! Measured accelerance as CSV, however an analyser or a spreadsheet saved it.

use crate::files::{Error, Result, counted, excerpt};
use crate::workshop::Complex;

pub(super) const LIMIT_MB: u64 = 32;
const MOST_LINES: usize = 2_000_000;
const LONGEST_LINE: usize = 10_000;
const MOST_CELLS: usize = 16;
const FEWEST_ROWS: usize = 30;

/// A number with a decimal point or comma, and perhaps with its thousands marked.
fn number(cell: &str) -> Option<f64> {
    let cell: String = cell
        .chars()
        .filter(|c| !c.is_whitespace() && *c != '\'')
        .map(|c| if c == '\u{2212}' { '-' } else { c })
        .collect();
    let decimal_comma = cell.rfind(',') > cell.rfind('.');
    let plain =
        if decimal_comma { cell.replace('.', "").replace(',', ".") } else { cell.replace(',', "") };
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}

/// A line's number and its first cells.
type Row = (usize, Vec<String>);

/// The lines that are not blank, split at `delimiter`, or at whitespace if that is `None`.
fn rows(text: &str, delimiter: Option<u8>) -> impl Iterator<Item = Row> {
    let rows: Box<dyn Iterator<Item = Row>> =
        match delimiter {
            None => Box::new((1..).zip(text.lines().map(|line| {
                line.split_whitespace().take(MOST_CELLS).map(str::to_owned).collect()
            }))),
            Some(delimiter) => {
                let reader = csv::ReaderBuilder::new()
                    .has_headers(false)
                    .flexible(true)
                    .delimiter(delimiter)
                    .from_reader(text.as_bytes());
                // The reader places a record at the first of any blank lines before it.
                let line = |place: &csv::Position| {
                    place.line() as usize
                        + text.as_bytes()[place.byte() as usize..]
                            .iter()
                            .take_while(|&&byte| byte == b'\n')
                            .count()
                };
                Box::new(reader.into_records().flatten().map(move |record| {
                    (
                        record.position().map_or(0, line),
                        record.iter().take(MOST_CELLS).map(|cell| cell.trim().to_owned()).collect(),
                    )
                }))
            }
        };
    rows.filter(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()))
}

/// A row's frequency, real and imaginary parts. Empty columns may come before them.
fn point(cells: &[String]) -> Option<[f64; 3]> {
    let mut cells = cells.iter().skip_while(|cell| cell.is_empty()).map(|cell| number(cell));
    Some([cells.next()??, cells.next()??, cells.next()??])
}

/// Which of the first three columns are frequency, real and imaginary, if `heading` names them.
fn columns(heading: &[String]) -> Option<[usize; 3]> {
    let names: Vec<_> = heading
        .iter()
        .skip_while(|cell| cell.is_empty())
        .take(3)
        .map(|cell| cell.to_lowercase())
        .collect();
    let [real, imaginary] =
        ["re", "im"].map(|start| names.iter().position(|name| name.starts_with(start)));
    let (real, imaginary) = (real?, imaginary?);
    Some([3 - real - imaginary, real, imaginary])
}

/// The first row that has only one or two numbers, if there are enough such rows to be the data.
fn short_row(text: &str, delimiter: Option<u8>) -> Option<Row> {
    let is_short = |(_, cells): &Row| {
        let filled = || cells.iter().filter(|cell| !cell.is_empty());
        // A comma in a lone cell may part two columns.
        let is_one = filled().count() == 1
            && (delimiter == Some(b',') || !cells.concat().contains([',', ' ', '\t']));
        (is_one || filled().count() == 2) && filled().all(|cell| number(cell).is_some())
    };
    let mut short = rows(text, delimiter).filter(is_short);
    short.next().filter(|_| short.count() >= 3)
}

/// Frequencies in hertz, rising, each with its accelerance.
pub(super) fn parse(text: &str) -> Result<Vec<(f64, Complex)>> {
    if text.lines().nth(MOST_LINES).is_some() || text.lines().any(|line| line.len() > LONGEST_LINE)
    {
        return Err(Error::new(format!(
            "is past the limit of {MOST_LINES} lines of {LONGEST_LINE} bytes"
        )));
    }
    // The comma is tried last, since it also splits a file with decimal commas into valid numbers.
    let sample = &text[..text.floor_char_boundary(100_000)];
    let delimiters = [Some(b';'), Some(b'\t'), Some(b'|'), None, Some(b',')];
    let fits = |delimiter| {
        rows(sample, delimiter)
            .filter(|(_, cells)| point(cells).is_some() && !cells[0].ends_with(','))
            .count()
    };
    let most = delimiters.into_iter().map(fits).max().unwrap_or(0);
    let delimiter = delimiters.into_iter().find(|&delimiter| 2 * fits(delimiter) >= most).flatten();
    let wrong = |(line, cells): &Row, what: &str| {
        Error::new(format!("{what}: `{}`", excerpt(&cells.join(" | ")))).on_line(*line)
    };
    let (mut points, mut heading, mut stray) = (Vec::new(), Row::default(), None);
    for row in rows(text, delimiter) {
        match (point(&row.1).filter(|point| point.iter().all(|value| value.abs() < 1e30)), &stray) {
            (Some(_), Some(stray)) => {
                return Err(wrong(
                    stray,
                    "expected a frequency, a real part and an imaginary part",
                ));
            }
            (Some([frequency, real, imaginary]), None) => {
                if delimiter == Some(b',')
                    && row.1.len() > 4
                    && row.1[..3].iter().all(|cell| !cell.contains(['.', ',']))
                    && frequency > 0.0
                {
                    return Err(wrong(
                        &row,
                        "commas seem to part both the columns and the decimals; save it with semicolons",
                    ));
                }
                points.push([frequency, real, imaginary]);
            }
            // Title rows may hold numbers too, so the data has begun only after a run of them.
            (None, _) if points.len() < 3 => (points, heading) = (Vec::new(), row),
            // This is a footer, unless more data follows.
            (None, _) => stray = stray.or(Some(row)),
        }
    }
    let names = heading.1.join(" ").to_lowercase();
    if names.contains("phase") && !names.contains("imag") {
        return Err(Error::new("has magnitude and phase; export real and imaginary parts instead")
            .on_line(heading.0));
    }
    let [frequency, real, imaginary] = columns(&heading.1).unwrap_or([0, 1, 2]);
    let unit = if names.contains("khz") { 1e3 } else { 1.0 };
    let mut points: Vec<_> = points
        .iter()
        .map(|point| (unit * point[frequency], Complex::new(point[real], point[imaginary])))
        .collect();
    points.retain(|point| point.0 > 0.0);
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points.dedup_by_key(|point| point.0);
    if points.len() < FEWEST_ROWS {
        if let Some(row) = delimiters.into_iter().find_map(|delimiter| short_row(sample, delimiter))
        {
            let count =
                counted(row.1.iter().filter(|cell| !cell.is_empty()).count(), "column", "columns");
            return Err(wrong(
                &row,
                &format!("has {count}, and needs three: frequency, real part and imaginary part"),
            ));
        }
        return Err(Error::new(format!(
            "has {} rows of frequency, real and imaginary parts, and at least {FEWEST_ROWS} are needed",
            points.len()
        )));
    }
    Ok(points)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(row: impl Fn(f64) -> String) -> String {
        (0..40).map(|n| row(990.5 + f64::from(n)) + "\n").collect()
    }

    #[test]
    fn every_dialect_reads_the_same() {
        let plain = parse(&table(|f| format!("{f},-0.25,1.5e-3"))).unwrap();
        assert_eq!((plain.len(), plain[0]), (40, (990.5, Complex::new(-0.25, 1.5e-3))));
        for text in [
            format!(
                "Bowl, run 2\n1;2;3\n\nHz;Re;Im\n{};;\nEnd of data\n",
                table(|f| format!("{f};-0.25;1.5E-03;").replace('.', ","))
            ),
            table(|f| format!("\"{f}\",\"\u{2212}0.25\",\"0.0015\"").replace('.', ",")),
            table(|f| format!("{f}\t-0.25\t0.0015\t0.99")),
            table(|f| format!("  {f}   -0.25  +0.0015").replace('.', ",")),
            table(|f| format!("{f}, -0.25, 0.0015")),
            format!("Imag,Real,Frequency\n{}", table(|f| format!("0.0015,-0.25,{f}"))),
            table(|f| format!(";{f};-0.25;0.0015").replace('.', ",").replace(";10", ";1.0")),
        ] {
            assert_eq!(parse(&text).as_ref(), Ok(&plain), "{text}");
        }
    }

    #[test]
    fn a_bad_row_or_an_ambiguous_file_is_named() {
        let good = table(|f| format!("{f},-0.25,0.5"));
        for (text, message) in [
            (good.replace("1000.5,-0.25", "1000.5,n/a"), "line 11: expected a frequency"),
            (good.replace('.', ","), "line 1: commas seem to part both"),
            (format!("Hz,Magnitude,Phase\n{good}"), "line 1: has magnitude and phase"),
            (table(|f| format!("{f},-0.25")), "line 1: has 2 columns, and needs three"),
            (table(|f| format!("{f};-0.25;").replace('.', ",")), "line 1: has 2 columns"),
            (table(|f| format!("{f} 0.25")), "line 1: has 2 columns"),
            (table(|f| format!("{f}")), "line 1: has 1 column,"),
            ("hello\n".into(), "has 0 rows"),
        ] {
            let error = parse(&text).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}
