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
        let name = names.find(|name| !name.trim().is_empty()).or_else(account_name);
        name.unwrap_or_else(|| "unknown".to_owned())
    }
}

/// The system's word on who runs this, for containers and cron jobs that set no login name.
#[cfg(unix)]
fn account_name() -> Option<String> {
    let uid = rustix::process::getuid().as_raw().to_string();
    let accounts = std::fs::read_to_string("/etc/passwd").unwrap_or_default();
    let own = accounts.lines().find(|line| line.split(':').nth(2) == Some(&uid));
    let name = own.and_then(|line| line.split(':').next());
    Some(name.map_or_else(|| format!("uid {uid}"), str::to_owned))
}

#[cfg(not(unix))]
fn account_name() -> Option<String> {
    None
}
