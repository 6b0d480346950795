//! An envelope as the `[[envelope]]` tables of a preset or a project.

use super::{Envelope, MAX_POINTS, Point};
use crate::files::{Document, Error, Result, Table};

/// A point must give its time, force and speed. The fields after those may be left out.
const REQUIRED_FIELDS: usize = 3;

fn read_point(table: Table, earliest: f32) -> Result<Point> {
    table.expect_keys(&Point::FIELDS.map(|(key, _)| key))?;
    let mut numbers = [0.0; 5];
    for (index, (number, (key, range))) in numbers.iter_mut().zip(Point::FIELDS).enumerate() {
        if index < REQUIRED_FIELDS || table.get(key).is_some() {
            let range = f64::from(*range.start())..=f64::from(*range.end());
            *number = table.require(key)?.number(range)? as f32;
        }
    }
    let point = Point::from_array(numbers);
    if point.time < earliest {
        let cause =
            format!("is {}, which is earlier than the {earliest} of the point before", point.time);
        return Err(table.require("time")?.error(cause));
    }
    Ok(point)
}

impl Envelope {
    /// Reads the tables under `envelope` in `root`, if there are any.
    pub fn from_table(root: Table) -> Result<Self> {
        let mut points = Vec::<Point>::new();
        for (number, item) in
            (1..).zip(root.get("envelope").into_iter().flat_map(|list| list.items()))
        {
            let earliest = points.last().map_or(0.0, |point| point.time);
            let point = if number > MAX_POINTS {
                Err(item.locate(Error::new(format!("an envelope has up to {MAX_POINTS} points"))))
            } else if item.as_text().is_some() {
                let cause =
                    "must be tables of points; the switch of that name goes under [parameters]";
                return Err(item.error(cause));
            } else {
                item.table().and_then(|table| read_point(table, earliest))
            };
            points.push(point.map_err(|cause| cause.within(format!("envelope point {number}")))?);
        }
        Ok(points.into_iter().collect())
    }

    /// Reads the text of [`Envelope::to_toml`].
    pub fn parse(text: &str) -> Result<Self> {
        let document = Document::parse(text, u32::MAX)?;
        document.root().expect_keys(&["envelope"])?;
        Self::from_table(document.root())
    }

    /// It is empty if there are no points.
    pub fn to_toml(self) -> String {
        let mut text = String::new();
        for point in self.points() {
            text += "\n[[envelope]]\n";
            for (index, (number, (key, _))) in
                point.to_array().into_iter().zip(Point::FIELDS).enumerate()
            {
                if index < REQUIRED_FIELDS || number != 0.0 {
                    text += &format!("{key} = {number}\n");
                }
            }
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fuzzed_envelopes_are_refused_or_come_back_whole() {
        let sample = "[[envelope]]\ntime = 0\nforce = 1e-7\nspeed = -0.3\n\n[[envelope]]\ntime = 4.9\nforce = 1.5\nspeed = 1.6\nhand = 0.25\nstrike = 2\n";
        crate::files::fuzz::text(&[sample], |text| {
            let envelope = Envelope::parse(text).ok().filter(|envelope| !envelope.is_empty())?;
            assert_eq!(Envelope::parse(&envelope.to_toml()), Ok(envelope));
            Some(())
        });
    }
}
