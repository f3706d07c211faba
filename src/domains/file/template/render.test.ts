import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import recorded from './fixtures/go-cases.json' with { type: 'json' };
import { renderTemplate, TemplateError } from './render.ts';

const render = (source, data = recorded.data) => renderTemplate(source, data, 'app.conf');

describe(`as ${recorded.go} does`, () => {
  test.each(recorded.cases.filter(({ fails }) => !fails))('renders $template', ({ template, output }) => {
    expect(render(template)).toBe(output);
  });
  test.each(recorded.cases.filter(({ fails }) => fails))('refuses $template', ({ template }) => {
    expect(() => render(template)).toThrow(TemplateError);
  });
});

test.each([
  // Go gained these after the version that made the fixture.
  ['{{range 3}}{{.}}{{end}}', '012'],
  ['{{range $i := .Facts.cpu_count}}{{$i}}{{end}}', '0123'],
  ['{{range -1}}a{{else}}b{{end}}', 'b'],
  ['{{with .nil}}a{{else with .s}}{{.}}{{else}}c{{end}}', 'hello'],
  ['{{$i := 0}}{{$v := 0}}{{range $i, $v = .list}}{{end}}{{$i}}{{$v}}', '2c'],
  // JSON does not tell 42.0 from 42.
  ['{{gt .f 3}} {{eq .n 42.0}} {{printf "%.1f" .n}}', 'true true 42.0'],
])('renders %s', (source, output) => expect(render(source)).toBe(output));

test.each([
  ['a\n\n{{.Vars.prot}}', 'line 3: missing key "prot"'],
  ['{{/*\n*/ -}}\n{{print `\n`\n.nope}}', 'line 5: missing key "nope"'],
  ['\n{{index .Vars "max-size"}}', 'line 2: missing key "max-size"'],
  ['{{printf "%s" (index . "constructor")}}', 'line 1: missing key "constructor"'],
  ['{{.Vars.max-size}}', 'line 1: a name cannot hold "-"'],
  ['{{.s.x}}', 'line 1: cannot read key "x" of a string'],
  ['\n{{if 1}}\n\n', 'line 2: {{if}} has no {{end}}'],
  ['\n\n{{end}}', 'line 3: unexpected {{end}}'],
  ['\n{{.s\n', 'line 2: unclosed action'],
  ['\n{{"\\q"}}', 'line 2: bad escape \\q'],
  ['{{.s | upper}}', 'line 1: unknown function "upper"'],
  ['{{eq .n "42"}}', 'line 1: cannot compare an integer with a string'],
  ['{{range $i, $v := 3}}{{end}}', 'line 1: range over an integer takes one variable'],
  ['{{slice .u 0 2}}', 'line 1: a string would hold part of a character'],
  ['{{printf "%#v" 1}}', 'line 1: printf does not support %#v'],
  ['{{printf "%x" 1.5}}', 'line 1: printf does not support %x for a number with a fraction'],
  ...['define', 'template', 'block', 'call'].map((word) => [`{{${word} "a"}}`, `line 1: "${word}" is not supported`]),
])('explains %j', (source, message) => expect(() => render(source)).toThrow(`template app.conf, ${message}`));

test('reads an own key named __proto__, and never calls a function', () => {
  expect(render('{{.__proto__}}', JSON.parse('{"__proto__":1}'))).toBe('1');
  expect(render('{{.run}}', { run: () => 'ran' })).toBe('<no value>');
});

const doubled = (times) => `{{$s := "x"}}{{range ${times}}}{{$s = print $s $s}}{{end}}`;

test.each([
  ['a silent loop', '{{range 9000000000000}}{{end}}', 'still running after 2 seconds'],
  ['output', `{{range 99999}}${'x'.repeat(1000)}{{end}}`, 'the output is longer than'],
  ['a value that doubles', doubled(99), 'a value is longer than'],
  ['many large values', doubled(22) + '{{$t := print $s 1}}'.repeat(99), 'built more than'],
  ...['js', 'printf "%q"', 'printf "%x"'].map((call) => [call, `${doubled(20)}{{${call} $s}}`, 'cannot escape more']),
  ['a width', '{{printf "%999999999d" 1}}', 'is over 10000'],
  ['a precision', '{{printf "%.*f" 999999999 1.5}}', 'is over 10000'],
  ['many widths', `{{printf "${'%9999[1]d'.repeat(999)}" 1}}`, 'a value is longer than'],
  ['parentheses', `{{${'('.repeat(50_000)}}}`, 'nested more than'],
  ['blocks', '{{if 1}}'.repeat(50_000), 'nested more than'],
  ['a pipeline', `{{1${'|not'.repeat(50_000)}}}`, 'nested more than'],
  ['tokens', '{{1}}'.repeat(200_000), 'more than 500000 tokens'],
  ['the source', 'x'.repeat(9_000_000), 'the template is longer than'],
])('bounds %s', (_, source, message) => expect(() => render(source)).toThrow(message));

test('bounds the depth of printed data', () => {
  expect(() => render('{{.}}', JSON.parse('['.repeat(999) + ']'.repeat(999)))).toThrow('nested more than');
});

describe('whatever the input', () => {
  const pieces = [...new Set(recorded.cases.flatMap(({ template }) => template.split(/(\{\{|\}\}|[ ()|])/)))];
  const piece = fc.oneof(fc.constantFrom(...pieces), fc.string({ unit: 'binary', maxLength: 2 }));
  const mutated = fc
    .tuple(fc.constantFrom(...recorded.cases), fc.nat(60), fc.nat(4), piece)
    .map(([{ template }, at, cut, added]) => template.slice(0, at) + added + template.slice(at + cut));
  const action = fc.array(piece, { maxLength: 5 }).map((words) => `{{${words.join(' ')}}}`);
  const directive = fc.stringMatching(/^%[-+# 0]{0,2}[0-9*]{0,2}(\.[0-9*]{0,3})?[a-zA-Z%]$/);

  function rendersOrExplains(source, data) {
    try {
      expect(render(source, data)).toBeTypeOf('string');
    } catch (error) {
      if (!(error instanceof TemplateError)) throw error;
      expect(error.line).toBeLessThanOrEqual(source.split('\n').length);
    }
  }

  test('a damaged template renders or gives a template error', () => {
    const property = fc.property(fc.oneof(mutated, action), (source) => rendersOrExplains(source, recorded.data));
    fc.assert(property, { numRuns: 5000 });
  });

  test('so does any format with any value', () => {
    const property = fc.property(directive, fc.jsonValue(), (format, value) =>
      rendersOrExplains('{{printf .format .value .value | urlquery}}', { format, value }),
    );
    fc.assert(property, { numRuns: 3000 });
  });

  test('text, in the template or in the data, comes out as it went in', () => {
    const text = fc.string({ unit: 'binary' }).filter((value) => !value.includes('{'));
    fc.assert(fc.property(text, fc.string(), (a, b) => render(`${a}{{.}}${a}`, `{{${b}`) === `${a}{{${b}${a}`));
  });
});
