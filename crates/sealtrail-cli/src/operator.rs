//! Who the log should say did it.

/// The `--by` option.
#[derive(clap::Args)]
pub(crate) struct Operator {
    /// Your name, for the record [default: your login name]
    #[arg(long, value_name = "NAME")]
    by: Option<String>,
}

impl Operator {
    pub(crate) fn name(self) -> String {
        let login = ["SUDO_USER", "USER", "LOGNAME", "USERNAME"].map(|key| std::env::var(key).ok());
        let mut names = self.by.into_iter().chain(login.into_iter().flatten());
        names.find(|name| !name.trim().is_empty()).unwrap_or_else(|| "unknown".to_owned())
    }
}
