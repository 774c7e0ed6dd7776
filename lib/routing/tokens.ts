import jsTokens from 'js-tokens';

/** One token of source, linked to its neighbours and to the bracket around it. */
export interface Token {
  /** As written, so a string keeps its quotes and never equals a keyword or punctuator. */
  text: string;
  type: jsTokens.Token['type'] | 'Edge';
  previous: Token;
  next: Token;
  /** The opening bracket that encloses this token. */
  parent: Token;
  /** For a bracket, the other one of the pair. Any other token is its own partner. */
  partner: Token;
}

/** What lies before the first token, after the last, and around them all. */
export const EDGE = { text: '', type: 'Edge' } as Token;
EDGE.previous = EDGE.next = EDGE.parent = EDGE.partner = EDGE;

/** A set of the words in a text. */
export const words = (text: string): Set<string> => new Set(text.split(' '));

const BLANK = words('WhiteSpace LineTerminatorSequence SingleLineComment MultiLineComment HashbangComment');
const OPENING = words('( [ {');
const CLOSING = words(') ] }');
const BEFORE_CONDITION = words('if while for switch with');
const BEFORE_OPERAND = words('return typeof void delete await yield throw in of instanceof case else do new default');
const DECLARING = words('const let var function class');

/** The tokens of a source, without blanks and comments. */
export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let parent = EDGE;
  let end = 0;
  for (const { type, value } of jsTokens(source)) {
    const start = end;
    end += value.length;
    if (BLANK.has(type)) continue;
    const previous = tokens.at(-1) ?? EDGE;
    // js-tokens takes the division in `x.default / 2` for the start of a pattern. Any other operator reads right.
    if (type === 'RegularExpressionLiteral' && endsWithProperty(previous)) return tokenize(`${source.slice(0, start)}%${source.slice(start + 1)}`);
    const text = type.includes('Identifier') ? unescapeName(value) : value;
    const token: Token = { text, type, previous, next: EDGE, parent, partner: EDGE };
    token.partner = token;
    if (previous !== EDGE) previous.next = token;
    if (OPENING.has(text) || type === 'TemplateHead') {
      parent = token;
    } else if ((CLOSING.has(text) || type === 'TemplateTail') && parent !== EDGE) {
      parent.partner = token;
      token.partner = parent;
      parent = token.parent = parent.parent;
    }
    tokens.push(token);
  }
  return tokens;
}

function endsWithProperty(token: Token): boolean {
  return isDot((token.text === '++' || token.text === '--' ? token.previous : token).previous);
}

/** A name may be written with Unicode escapes, and is the same name without them. */
function unescapeName(name: string): string {
  if (!name.includes('\\')) return name;
  return name.replace(/\\u(?:\{(\w+)\}|(\w{4}))/g, (_, long?: string, short?: string) =>
    String.fromCodePoint(parseInt(long ?? short ?? '', 16)));
}

/** The tokens from one to another, both included. */
export function span(first: Token, last: Token): Token[] {
  const tokens: Token[] = [];
  for (let token = first; token !== last.next && token !== EDGE; token = token.next) tokens.push(token);
  return tokens;
}

/** Whether a token is `.` or `?.`. */
export const isDot = (token: Token): boolean => token.text === '.' || token.text === '?.';

/** Whether a token is a variable or a keyword, rather than the name of a property. */
export function isWord(token: Token): boolean {
  if (token.type !== 'IdentifierName' || isDot(token.previous)) return false;
  return !(token.next.text === ':' && token.parent.text === '{' && (token.previous === token.parent || token.previous.text === ','));
}

/** Whether a token opens the parameters of a function, or of a `catch`. */
export function opensParameters(token: Token): boolean {
  const after = token.partner.next.text;
  return token.text === '(' && (after === '=>' || (after === '{' && !opensCondition(token)));
}

function opensCondition({ previous }: Token): boolean {
  return BEFORE_CONDITION.has(previous.text) && isWord(previous);
}

/** Whether a token opens the arguments of a call. */
export function opensCall(token: Token): boolean {
  if (token.text !== '(' || opensParameters(token) || opensCondition(token)) return false;
  const { previous } = token;
  if (previous.type === 'IdentifierName') return !(BEFORE_OPERAND.has(previous.text) && isWord(previous));
  if (previous.text === ')') return !opensCondition(previous.partner);
  return previous.type === 'PrivateIdentifier' || [']', '}', '?.'].includes(previous.text);
}

/** A call, as far as tokens tell. */
export interface Call {
  /** The dotted names of the callee: `['a', 'b']` for `a.b()`. The first is '' where an expression comes before. */
  path: string[];
  /** The first token of each argument. */
  args: Token[];
  constructs: boolean;
  /** The tokens before the callee and after the arguments. */
  before: Token;
  after: Token;
}

/** Reads the call whose arguments a bracket opens. */
export function readCall(open: Token): Call {
  const path: string[] = [];
  let token = open.previous.text === '?.' ? open.previous.previous : open.previous;
  // Compilers call an imported function as `(0, module.name)(…)`, so that it gets no `this`.
  const imported = token.text === ')' && token.partner.next.text === '0';
  if (imported) token = token.previous;
  for (; ; token = token.previous.previous) {
    path.unshift(token.type.includes('Identifier') ? token.text : '');
    if (imported || !isDot(token.previous)) break;
  }
  const args = open.next === open.partner ? [] : [open.next];
  for (let part = open.next; part !== open.partner && part !== EDGE; part = part.partner.next) {
    if (part.text === ',' && part.next !== open.partner) args.push(part.next);
  }
  return { path, args, constructs: token.previous.text === 'new', before: token.previous, after: open.partner.next };
}

/** Whether the argument that starts with one token ends with another. */
export function isWholeArgument(first: Token, last: Token = first): boolean {
  return (first.previous === first.parent || first.previous.text === ',') && (last.next.text === ',' || last.next.text === ')');
}

/** The names that the tokens declare, in any scope. */
export function declaredNames(tokens: Token[]): Set<string> {
  const names = new Set<string>();
  for (const token of tokens) {
    const declared = DECLARING.has(token.previous.text) && isWord(token.previous);
    const listed = token.previous.text === ',' && token.next.text === '=';
    if (!declared && !listed && token.next.text !== '=>' && !opensParameters(token)) continue;
    for (const part of span(token, token.partner)) {
      if (isWord(part) && part.previous.text !== '=' && !isDot(part.next)) names.add(part.text);
    }
  }
  return names;
}
