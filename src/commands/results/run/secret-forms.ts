/* The ways in which a program may spell a secret. GitHub's runner hides all of these in its log. */

/** Shorter pieces of a secret turn up by chance. */
const MIN_PIECE = 6
const XML_ENTITIES: Record<string, string> = { '<': 'lt', '>': 'gt', '"': 'quot', "'": 'apos', '&': 'amp' }

/** Base64 takes three bytes at a time, so what stands before a secret gives it one of three spellings. */
function inBase64(bytes: Buffer): string[] {
  return [0, 1, 2].flatMap((skipped) => {
    const rest = bytes.subarray(skipped)
    // What follows, such as the line break of `echo`, changes the last group. The runner misses that case.
    const wholeGroups = rest.subarray(0, rest.length - (rest.length % 3))
    const spellings = wholeGroups.length >= MIN_PIECE ? [rest, wholeGroups] : [rest]
    return spellings.map((each) => each.toString('base64'))
  })
}

function inUrl(bytes: Buffer): string[] {
  const lenient = encodeURIComponent(bytes.toString())
  const strict = lenient.replace(/[!'()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`)
  return [lenient, strict]
}

function inJson(secret: string): string[] {
  const plain = JSON.stringify(secret).slice(1, -1)
  const escaped = (sign: string): string => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`
  return [plain, plain.replace(/[\x85\u2028\u2029]/g, escaped)]
}

/** PowerShell's error messages break a command at `&`, and colour the character after `&+`. */
function asPowerShellBreaksIt(secret: string): string[] {
  const plus = secret.indexOf('&+')
  const end = plus < 0 ? secret.lastIndexOf('&') + 1 : plus + 2
  if (end === 0) return []
  const pieces = [secret.slice(0, end), secret.slice(plus < 0 ? end : end + 1)]
  return pieces.filter((piece) => piece.length >= MIN_PIECE)
}

export function formsOf(secret: string): string[] {
  const bytes = Buffer.from(secret)
  return [
    secret,
    ...inBase64(bytes),
    ...inUrl(bytes),
    ...inJson(secret),
    ...asPowerShellBreaksIt(secret),
    secret.replace(/[<>"'&]/g, (sign) => `&${XML_ENTITIES[sign]};`),
    // On a command line, and in a workflow's expression.
    secret.replaceAll('"', '\\"'),
    secret.replaceAll("'", "''"),
    secret.replace(/^"(.{7,})"$/s, '$1'),
  ].filter(Boolean)
}
