declare const PACKAGE_VERSION: string | undefined;
declare const SOURCE_DIGEST: string | undefined;

// The build fills in both.
export const VERSION = typeof PACKAGE_VERSION === 'string' ? PACKAGE_VERSION : 'unbuilt';

/** Changes with any change to `cert`'s own code. Only for what is cheap to compute again. */
export const BUILD_ID = typeof SOURCE_DIGEST === 'string' ? SOURCE_DIGEST : 'unbuilt';

/** The directory of the built package. The bundler puts all of the core's modules directly in it. */
export const DISTRIBUTION = import.meta.dirname;
