"""Operations that can leave their domain, and the guards that remove them."""
