/* Numbers as scripts print them: reading them, comparing them exactly, and rounding them for people. */

/** `digits` times ten to the power of `exponent`. In binary, 80.1 - 79.1 would be past a limit of 1. */
export interface Decimal {
  digits: bigint
  exponent: number
}

export interface Quantity {
  value: number
  exact: Decimal
  /** Empty for a plain number. Units are never converted: tools disagree on what a kB is. */
  unit: string
}

const NUMBER = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,3}))?[ \u00a0]?(.*)$/
const UNIT = /^(|%|bytes|[kKMGT]|([kKMGT]i?)?[bB]|[nuµμm]?s|min|ns\/op|ops\/s(ec)?)$/
const MAX_LENGTH = 100

/** Undefined for anything that could be read in two ways, such as `1,234`. */
export function parseQuantity(text: string): Quantity | undefined {
  const trimmed = text.trim()
  const match = trimmed.length > MAX_LENGTH ? null : NUMBER.exec(trimmed)
  if (!match) return undefined
  const [, sign = '', whole = '', fraction = '', power = '0', unit = ''] = match
  const exact = { digits: BigInt(`${sign}${whole}${fraction}`), exponent: Number(power) - fraction.length }
  const value = toNumber(exact)
  return UNIT.test(unit) && Number.isFinite(value) ? { value, exact, unit } : undefined
}

export function toNumber({ digits, exponent }: Decimal): number {
  return Number(`${digits}e${exponent}`)
}

export function minus(a: Decimal, b: Decimal): Decimal {
  const exponent = Math.min(a.exponent, b.exponent)
  const scaled = (each: Decimal): bigint => each.digits * 10n ** BigInt(each.exponent - exponent)
  return { digits: scaled(a) - scaled(b), exponent }
}

/** That many hundredths of the size of `whole`. */
export function percentOf(whole: Decimal, percent: Decimal): Decimal {
  const size = whole.digits < 0n ? -whole.digits : whole.digits
  return { digits: size * percent.digits, exponent: whole.exponent + percent.exponent - 2 }
}

/** `9.937`, `1,234,568` or `1.2e-9`. The digits before the point are all kept. */
export function rounded(value: number, digits = 4): string {
  const size = Math.abs(value)
  if (size === 0) return '0'
  if (size < 1e-6 || size >= 1e18) return Number(value.toPrecision(digits)).toExponential()
  const wholeDigits = Math.floor(Math.log10(size)) + 1
  return value.toLocaleString('en-US', { maximumSignificantDigits: Math.max(digits, wholeDigits) })
}

export function signed(value: number, digits?: number): string {
  return `${value > 0 ? '+' : ''}${rounded(value, digits)}`
}

export function withUnit(number: string, unit: string): string {
  return unit === '' || unit === '%' ? `${number}${unit}` : `${number} ${unit}`
}
