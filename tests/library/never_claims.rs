//! Never claims mean what they mean in Promela.
