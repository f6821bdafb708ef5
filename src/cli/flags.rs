//! The flags of the settings table, for the commands that take them.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueHint, value_parser};

use crate::error::{Error, Result};
use crate::pipeline::{Form, KEYS, Key, Settings, Word, group};

/// The flags of some [groups](group) of settings, as they were given.
pub struct Flags<const GROUPS: u16>(Vec<(&'static Key, Vec<OsString>)>);

impl<const GROUPS: u16> Flags<GROUPS> {
    fn keys() -> impl Iterator<Item = &'static Key> {
        KEYS.iter().filter(|key| key.group & GROUPS != 0)
    }

    /// These flags over the defaults.
    pub fn settings(&self, inputs: &[PathBuf]) -> Result<Settings> {
        self.over(Settings { inputs: inputs.to_vec(), ..Settings::default() })
    }

    /// These flags over a job file, if one is among the inputs. Other inputs replace the file's.
    pub fn job_settings(&self, inputs: &[PathBuf]) -> Result<Settings> {
        let (job_files, graphs): (Vec<_>, Vec<_>) =
            inputs.iter().cloned().partition(|path| is_job_file(path));
        let mut settings = match &job_files[..] {
            [] => Settings::default(),
            [job_file] => Settings::from_file(job_file)?,
            _ => return Err(Error::input("give one job file at a time")),
        };
        if !graphs.is_empty() {
            settings.inputs = graphs;
        }
        self.over(settings)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(key, _)| key.name == name)
    }

    fn over(&self, mut settings: Settings) -> Result<Settings> {
        for (key, value) in &self.0 {
            key.apply(&mut settings, value, Path::new("")).map_err(Error::input)?;
        }
        Ok(settings)
    }
}

fn is_job_file(path: &Path) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case("toml")) && !path.is_dir()
}

/// The folder of a job that is named by its folder or by its job file.
pub fn job_folder(job: &Path) -> Result<PathBuf> {
    if !is_job_file(job) {
        return Ok(job.to_owned());
    }
    let folder = Settings::from_file(job)?.folder();
    if !folder.exists() {
        let (job, folder) = (job.display(), folder.display());
        return Err(Error::input(format!("{job} has not been run yet: there is no {folder}")));
    }
    Ok(folder)
}

fn arguments(key: &Key) -> Vec<Arg> {
    let heading = match key.group {
        group::READING => "Reading the graph",
        group::SEARCH | group::FASTFP | group::REFINE | group::SWEEP => "Finding communities",
        group::OBJECTIVE => "The objective",
        group::OUTPUT | group::EXPORT => "Output",
        _ => "Resources",
    };
    let flag = Arg::new(key.name).long(key.name).help(key.help).help_heading(heading);
    // A later flag overrides an earlier one, except that lists add up.
    let adds_up = matches!(key.form, Form::List(_) | Form::Paths(_));
    let flag = if adds_up { flag.action(ArgAction::Append) } else { flag.overrides_with(key.name) };
    match key.form {
        Form::Switch(None) => vec![flag.action(ArgAction::SetTrue)],
        Form::Switch(Some((name, help))) => {
            let off = Arg::new(name).long(name).help(help).help_heading(heading);
            let off = off.overrides_with_all([name, key.name]);
            [flag, off].map(|switch| switch.action(ArgAction::SetTrue)).into()
        }
        Form::Text(name) | Form::Paths(name) => {
            let is_path = name.ends_with("FILE") || name == "DIR";
            let flag = flag.value_hint(if is_path { ValueHint::AnyPath } else { ValueHint::Other });
            vec![
                flag.value_name(name)
                    .allow_negative_numbers(true)
                    .value_parser(value_parser!(OsString)),
            ]
        }
        Form::List(name) => vec![flag.value_name(name).value_parser(value_parser!(OsString))],
        Form::Words(name, words) => vec![flag.value_name(name).value_parser(Suggesting(words))],
    }
}

/// Shows words in the help and in completions, and leaves checking them to the settings.
#[derive(Clone)]
struct Suggesting(fn() -> Vec<Word>);

impl TypedValueParser for Suggesting {
    type Value = OsString;

    fn parse_ref(
        &self,
        _: &Command,
        _: Option<&Arg>,
        value: &OsStr,
    ) -> Result<OsString, clap::Error> {
        Ok(value.to_owned())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue>>> {
        Some(Box::new(
            self.0().into_iter().map(|word| PossibleValue::new(word.name).help(word.help)),
        ))
    }
}

impl<const GROUPS: u16> Args for Flags<GROUPS> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::keys().flat_map(arguments))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const GROUPS: u16> FromArgMatches for Flags<GROUPS> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let value = |key: &Key| match key.form {
            Form::Switch(_) if matches.get_flag(key.name) => Some(vec!["true".into()]),
            Form::Switch(Some((off, _))) if matches.get_flag(off) => Some(vec!["false".into()]),
            Form::Switch(_) => None,
            _ => Some(matches.get_many::<OsString>(key.name)?.cloned().collect()),
        };
        Ok(Self(Self::keys().filter_map(|key| Some((key, value(key)?))).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
