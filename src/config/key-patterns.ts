// How signing keys are written. They stand apart from the schema, which is slow to load.
export const SECRET_PREFIX = 'ed25519-secret:';
export const PUBLIC_KEY_PATTERN = /^ed25519:[\w-]{43}$/;
