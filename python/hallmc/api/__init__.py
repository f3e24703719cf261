"""The public calls: arguments in, frames out."""
