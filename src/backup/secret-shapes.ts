/*
 * What a key or token looks like. A shape is whole: it has its full length and ends where a word ends.
 * A header, a prefix or a variable's name alone is none, since ordinary source is full of those.
 */

/** No shape matches more text than this. */
export const LONGEST_SHAPE = 8192

interface Shape {
  /** Its first few characters, which are quick to search for. With fewer than four, every search is slow. */
  start: string
  rest: string
  /** A further check of the pattern's first group. */
  accepts?: (value: string) => boolean
}

const BASE64 = '[A-Za-z0-9+/]'
/** A line break, also as JSON, a string literal, a comment or a patch has it. */
const BREAK = String.raw`(?:[\s"',+#>*.]|\\{1,2}[nr]|\\){1,80}`
const PEM_FIELD = String.raw`(?:Proc-Type|DEK-Info|Version|Comment): [^\r\n\\]{1,100}${BREAK}`

const decoded = (base64: string): string => Buffer.from(base64, 'base64').toString('latin1')

/** `YOUR_TOKEN_HERE` and `process.env.TOKEN` are not. */
const looksGenerated = (value: string): boolean => /\d/.test(value) && /[a-z]/.test(value)

/** A placeholder is filled up with `xxxxxx` or `000000`. */
const isVaried = (value: string): boolean => !/(.)\1{5}/.test(value)

/** The examples in documentation have short passwords. */
const isLogin = (base64: string): boolean => /^[!-9;-~]*:[!-~]{12,}$/.test(decoded(base64))

/** A key inside a kubeconfig or a Kubernetes secret. */
const ENCODED_KEY_STARTS = ['', 'RSA ', 'EC ', 'OPENSSH ', 'ENCRYPTED '].map((kind) =>
  Buffer.from(`-----BEGIN ${kind}PRIVATE KEY`).toString('base64').slice(0, 28),
)

const token = (start: string, rest: string, accepts?: Shape['accepts']): Shape => ({
  start,
  rest: `${rest}(?![A-Za-z0-9])`,
  accepts,
})

const NPM_VALUE = String.raw`"?([\w+/=.-]{16,2000})"?(?![^\r\n])`

const SHAPES: Shape[] = [
  // Keys of one type start alike, so the match goes on into the part that tells them apart.
  {
    start: '-----BEGIN ',
    rest: `[A-Z0-9 ]{0,20}PRIVATE KEY(?: BLOCK)?-----(?:${BREAK})?(?:${PEM_FIELD}){0,4}${BASE64}{60}[^-]{0,4000}`,
  },
  { start: `(?:${ENCODED_KEY_STARTS.join('|')})`, rest: `${BASE64}{100,1200}` },
  { start: 'Private-Lines: ', rest: String.raw`\d{1,3}\r?\n${BASE64}{40,64}` },
  token('AGE-SECRET-KEY-1', '[0-9A-Z]{58}'),
  // GitHub and GitLab
  token('gh[pousr]_', '([A-Za-z0-9]{36,251})', isVaried),
  token('ghs_', String.raw`\d{1,20}_[\w-]{10,1000}\.[\w-]{10,2000}\.[\w-]{20,1000}`),
  token('github_pat_', '[A-Za-z0-9]{22}_[A-Za-z0-9]{59}'),
  token('gl(?:pat|cbt|dt|rt)-', String.raw`([\w-]{20,300})`, (value) => /[\dA-Z]/.test(value)),
  // Registries
  token('npm_', '([A-Za-z0-9]{36})', isVaried),
  token('pypi-AgE', String.raw`[\w-]{70,1000}`),
  token('dckr_[po]at_', String.raw`[\w-]{27,32}`),
  token('hf_[A-Za-z]', '[A-Za-z]{33}'),
  // Clouds. The short ones could turn up by chance in base64.
  token('A[KS]IA', '(?<![+/]....)([A-Z2-7]{16})(?![+/])', (id) => !id.endsWith('EXAMPLE')),
  token('AIza', String.raw`(?<![+/]....)[\w-]{35}(?![\w+/-])`),
  token('ya29[.]', String.raw`[\w.-]{60,2000}`),
  token('GOCSPX-', String.raw`[\w-]{28}`),
  token('AccountKey=', `(${BASE64}{86})==`, (key) => !key.startsWith('Eby8vdM02xNOcqFl')), // Not the emulator's.
  token('clientSecret', String.raw`"?: "([\w~.-]{3}\dQ~[\w~.-]{31,34})"`),
  token('[.]atlasv1[.]', String.raw`[\w-]{60,100}`),
  token('hvs[.]', String.raw`[\w-]{90,300}`),
  // Services
  token('xox[abprs]-', String.raw`\d{8,14}-[\w-]{20,200}`),
  token('[sr]k_live_', '[A-Za-z0-9]{24,200}'),
  token('sk-(?:ant|proj)-', String.raw`[\w-]{80,300}`),
  // A JSON Web Token with an RSA signature, as Kubernetes and OIDC providers issue them.
  token('eyJ[a-z0-9]', String.raw`[\w-]{10,1000}\.eyJ[\w-]{10,5000}\.[\w-]{340,700}`),
  // A value of no shape, in a place that only a credential has: .npmrc, .yarnrc.yml, a kubeconfig, Docker's and git's config.
  token('/:_(?:authToken|auth|password)', ` ?= ?${NPM_VALUE}`, looksGenerated),
  token('_auth', String.raw`(?<=(?:^|\n)_auth)(?:Token)?=${NPM_VALUE}`, looksGenerated),
  token('npmAuthToken: ', NPM_VALUE, looksGenerated),
  token('user:', String.raw`\r?\n {4}token: ([\w.~+/=:-]{20,5000})`, looksGenerated),
  token('auth":', ` ?"(${BASE64}{20,6000})={0,2}"`, isLogin),
  token('(?:AUTHORIZATION|Authorization): ', `[Bb]asic (${BASE64}{20,4000})`, isLogin),
  { start: 'x-access-token:', rest: String.raw`([\w.-]{20,2000})@`, accepts: looksGenerated },
]

/** Finds where a shape may start. `shapeAt` decides. */
export const ANY_SHAPE = SHAPES.map(({ start }) => start).join('|')

const MATCHERS = SHAPES.map(({ start, rest, accepts }) => ({
  matcher: new RegExp(start + rest, 'y'),
  accepts,
}))

/** The letter of `\n` or `%3A` is no part of the word that follows. */
const MID_WORD = /(?<=[A-Za-z0-9])(?<!\\[nrt]|%[0-9A-F]{2})[A-Za-z0-9]/y

function matchAt(text: string, index: number): string | undefined {
  MID_WORD.lastIndex = index
  if (MID_WORD.test(text)) return undefined
  for (const { matcher, accepts } of MATCHERS) {
    matcher.lastIndex = index
    const [whole, value = ''] = matcher.exec(text) ?? []
    if (whole && (accepts?.(value) ?? true)) return whole
  }
  return undefined
}

/** The key or token that starts at `index`, without the line breaks and quotes that a reformatting would change. */
export function shapeAt(text: string, index: number): string | undefined {
  return matchAt(text, index)
    ?.replace(/\\+[nr]|\W/g, '')
    .slice(0, 1200)
}

/** 0 where none starts. */
export function shapeLengthAt(text: string, index: number): number {
  return matchAt(text, index)?.length ?? 0
}
