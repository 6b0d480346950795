//! The command line. The framework parses it, and this reads and changes a few flags on the way there.

/// A flag's long name, and its short one if it has one.
#[derive(Clone, Copy)]
pub(super) struct Flag(&'static str, Option<&'static str>);

pub(super) const BACKEND: Flag = Flag("--backend", Some("-b"));
pub(super) const RATE: Flag = Flag("--sample-rate", Some("-r"));
pub(super) const PERIOD: Flag = Flag("--period-size", Some("-p"));
pub(super) const OUTPUT: Flag = Flag("--output-device", None);
pub(super) const INPUT: Flag = Flag("--input-device", None);
pub(super) const MIDI: Flag = Flag("--midi-input", None);
pub(super) const JACK_MIDI: Flag = Flag("--connect-jack-midi-input", None);

/// The program's name, and then its arguments.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Flags(pub Vec<String>);

impl Flags {
    /// The words that `flag` and its value take up, and that value. A flag with no value is left for the framework to refuse.
    fn find(&self, Flag(long, short): Flag) -> Option<(std::ops::Range<usize>, &str)> {
        self.0.iter().enumerate().skip(1).find_map(|(at, word)| {
            if word == long || Some(word.as_str()) == short {
                return Some((at..at + 2, self.0.get(at + 1)?.as_str()));
            }
            let after_long = word.strip_prefix(long).and_then(|rest| rest.strip_prefix('='));
            let after_short = short.and_then(|short| word.strip_prefix(short));
            Some((at..at + 1, after_long.or(after_short.map(|rest| rest.trim_start_matches('=')))?))
        })
    }

    pub fn get(&self, flag: Flag) -> Option<&str> {
        self.find(flag).map(|(_, value)| value)
    }

    /// Removes `flag`, and returns its value.
    pub fn take(&mut self, flag: Flag) -> Option<String> {
        let (words, value) = self.find(flag).map(|(words, value)| (words, value.to_owned()))?;
        self.0.drain(words);
        Some(value)
    }

    pub fn set(&mut self, flag: Flag, value: impl std::fmt::Display) {
        self.take(flag);
        self.0.push(format!("{}={value}", flag.0));
    }

    /// Once a device has been chosen in the window, what the command line said of the old ones no longer holds.
    pub fn forget_devices(&mut self) {
        for flag in [BACKEND, RATE, PERIOD, OUTPUT, MIDI, JACK_MIDI] {
            self.take(flag);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flags(line: &str) -> Flags {
        Flags(line.split(' ').map(String::from).collect())
    }

    #[test]
    fn a_flag_is_found_and_removed_however_it_is_written() {
        for form in ["--backend jack", "--backend=jack", "-b jack", "-bjack", "-b=jack"] {
            let mut given = flags(&format!("app --tempo 90 {form} --midi-capacity 9"));
            assert_eq!(given.get(MIDI), None);
            assert_eq!(given.take(BACKEND).as_deref(), Some("jack"), "{form}");
            assert_eq!(given, flags("app --tempo 90 --midi-capacity 9"));
        }
        assert_eq!(flags("app --backend").take(BACKEND), None);
    }
}
