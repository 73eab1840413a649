//! From a case file to checked settings.
