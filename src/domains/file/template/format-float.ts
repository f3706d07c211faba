// Go's %e, %f and %g, for numbers that are not negative.

/** The digits of `value` times 10^`power`, rounded half to even. JavaScript's toFixed rounds a half up. */
function scaledDigits(value: number, power: number): string {
  let [whole, denominator] = [value, 10n ** BigInt(Math.max(-power, 0))];
  for (; !Number.isInteger(whole); whole *= 2) denominator *= 2n;
  const numerator = BigInt(whole) * 10n ** BigInt(Math.max(power, 0));
  const quotient = numerator / denominator;
  const excess = 2n * (numerator % denominator) - denominator;
  return String(excess > 0n || (excess === 0n && quotient % 2n) ? quotient + 1n : quotient);
}

/** With `decimals` digits after the first, or else as few as identify the number. */
function significant(value: number, decimals?: number): { digits: string; exponent: number } {
  const [mantissa = '', power] = value.toExponential(decimals && Math.min(decimals, 100)).split('e');
  const exponent = Number(power);
  if (decimals === undefined) return { digits: mantissa.replace('.', ''), exponent };
  return { digits: scaledDigits(value, decimals - exponent).padEnd(decimals + 1, '0'), exponent };
}

function withPoint(digits: string, decimals: number): string {
  if (decimals <= 0) return digits + '0'.repeat(-decimals);
  const padded = digits.padStart(decimals + 1, '0');
  return `${padded.slice(0, -decimals)}.${padded.slice(-decimals)}`;
}

function scientific(digits: string, exponent: number): string {
  const power = String(Math.abs(exponent)).padStart(2, '0');
  return `${withPoint(digits, digits.length - 1)}e${exponent < 0 ? '-' : '+'}${power}`;
}

export function formatFloat(value: number, verb: string, precision?: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (verb === 'f') return withPoint(scaledDigits(value, precision ?? 6), precision ?? 6);
  if (verb === 'e') {
    const { digits, exponent } = significant(value, precision ?? 6);
    return scientific(digits, exponent);
  }
  const { digits, exponent } = significant(value, precision && precision - 1);
  let end = digits.length;
  while (end > 1 && digits[end - 1] === '0') end--;
  const short = digits.slice(0, end);
  if (exponent < -4 || exponent >= Math.max(precision ?? 6, 1)) return scientific(short, exponent);
  return withPoint(short, end - 1 - exponent);
}
