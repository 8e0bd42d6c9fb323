//! All that an auditor must trust.
