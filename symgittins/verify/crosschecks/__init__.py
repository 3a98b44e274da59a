"""Second routes. They exist to check the derivations, and share no formula with them."""
