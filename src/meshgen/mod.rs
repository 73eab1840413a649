//! Grids made from recipes.
