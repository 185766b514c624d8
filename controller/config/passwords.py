"""Passwords for the embedded broker, stored as Argon2id hashes."""

import secrets

from argon2 import PasswordHasher, extract_parameters
from argon2.exceptions import InvalidHashError, VerificationError

_HASHER = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)  # one core: the scan needs the other


def new_password() -> str:
    return secrets.token_hex(10)


def hash_password(password: str) -> str:
    return _HASHER.hash(password)


def is_hash(text: str) -> bool:
    try:
        extract_parameters(text)
    except InvalidHashError:
        return False
    return True


def matches(password_hash: str, password: str) -> bool:
    try:
        return _HASHER.verify(password_hash, password)
    except (VerificationError, InvalidHashError):
        return False
