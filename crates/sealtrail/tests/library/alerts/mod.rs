mod delivery;
mod receiver;
mod rules;
