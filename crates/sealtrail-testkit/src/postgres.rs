//! A scratch PostgreSQL cluster on loopback.
