// Tells from the name of a property, an option or a variable whether its value is a secret.

const SECRET_WORD = /passw|passphrase|passcode|pwd|psw|secret|token|credential|authorization/;
const SECRET_KEY = /(api|access|private|license).?key|key[._-](base64|hex|pem|data|value)$/;
/** These short words count only at a name's end, since `keyStore` and `pass.count` are no secrets. */
const SECRET_ENDING =
  /(keys?|pw|(?<!by|com)pass|(^|[._-])(pin|psk|salt|auth|creds?|sig|signature|cookie))($|[._-]?\d)/;

/** The last word of a name that is only about a secret. */
const SETTING =
  /[._-](file|path|dir|location|name|type|class|algorithm|endpoint|enabled|required)$/;
const MEASURE = /[._-](length|size|count|timeout|ttl|expiry|expiration|validity|interval|seconds)$/;
/** A class, in its own case since DB_PASSWORD_MANAGER is none, or a file of code. */
const CODE =
  /(Exception|Error|Service|Filter|Provider|Manager|Handler|Controller|Factory|Impl|Utils?|Encoder|Validator|\.(java|kt|scala|groovy|clj|[ch]pp|jar|so))$/;

function wordsOf(name: string): string {
  return name.replace(/^-D/, "").replace(/([a-z])([A-Z])/g, "$1_$2").toLowerCase();
}

/** Errs towards a secret, for a list of settings in which only that one value is then hidden. */
export function isSecretName(name: string): boolean {
  const words = wordsOf(name);
  return SECRET_WORD.test(words) || SECRET_KEY.test(words) || SECRET_ENDING.test(words);
}

/** Leaves out `token.ttl`, `DB_PASSWORD_FILE`, `BadCredentialsException` and the shell's `PWD`. */
export function holdsSecret(name: string): boolean {
  if (!isSecretName(name) || CODE.test(name) || /^(OLD)?PWD$/.test(name)) return false;
  const words = wordsOf(name);
  return !SETTING.test(words) && !MEASURE.test(words);
}
