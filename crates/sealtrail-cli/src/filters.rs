//! The options that choose events, the same for every command.

use clap::{Arg, ArgAction, ArgMatches, Command};
use sealtrail::{Filter, Zone};

use crate::zone::ZoneArg;

const HEADING: &str = "Filters (all apply; one that is repeated takes any of its values)";

/// One flag for each of [`Filter::PARAMETERS`], and the zone of their dates.
#[derive(Clone, Default)]
pub(crate) struct FilterArgs {
    given: Vec<Given>,
    zone: ZoneArg,
}

#[derive(Clone)]
struct Given {
    name: &'static str,
    value: String,
}

impl FilterArgs {
    pub(crate) fn zone(&self) -> &Zone {
        self.zone.get()
    }

    pub(crate) fn to_filter(&self) -> anyhow::Result<Filter> {
        let mut filter = Filter::new();
        for Given { name, value } in &self.given {
            filter.add_in(name, value, self.zone())?;
        }
        Ok(filter)
    }
}

impl clap::Args for FilterArgs {
    fn augment_args(command: Command) -> Command {
        let flags = Filter::PARAMETERS.iter().map(|parameter| {
            Arg::new(parameter.name)
                .long(parameter.name)
                .value_name(parameter.value_name)
                .help(parameter.help)
                .action(ArgAction::Append)
                // People search for such text as `-rf`.
                .allow_hyphen_values(matches!(parameter.name, "text" | "command"))
        });
        ZoneArg::augment_args(command).next_help_heading(HEADING).args(flags)
    }

    fn augment_args_for_update(command: Command) -> Command {
        FilterArgs::augment_args(command)
    }
}

impl clap::FromArgMatches for FilterArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<FilterArgs, clap::Error> {
        let mut arguments = FilterArgs::default();
        arguments.update_from_arg_matches(matches)?;
        Ok(arguments)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for name in Filter::NAMES {
            for value in matches.get_many::<String>(name).into_iter().flatten() {
                self.given.push(Given { name, value: value.clone() });
            }
        }
        self.zone.update_from_arg_matches(matches)
    }
}
