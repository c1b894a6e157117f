/** Finds the code that changes a variable, or a member of it, after it is declared. Such a value is not static. */
import { ts } from "ts-morph";

export interface Mutation {
  /** The members that lead to what is changed. Empty: the whole value. */
  path: string[];
  at: ts.Node;
}

const MUTATING_METHODS = new Set("push pop shift unshift splice sort reverse fill copyWithin".split(" "));
const MUTATING_FUNCTIONS =
  /^(Object\.(assign|defineProperty|defineProperties|setPrototypeOf)|Reflect\.(set|defineProperty|deleteProperty))$/;
const MAX_ALIASES = 8;

export function unwrapped(expression: ts.Expression): ts.Expression {
  const wrapped =
    ts.isParenthesizedExpression(expression) ||
    ts.isAsExpression(expression) ||
    ts.isSatisfiesExpression(expression) ||
    ts.isNonNullExpression(expression) ||
    ts.isTypeAssertionExpression(expression) ||
    ts.isExpressionWithTypeArguments(expression);
  return wrapped ? unwrapped(expression.expression) : expression;
}

export function targetOf(checker: ts.TypeChecker, symbol: ts.Symbol | undefined): ts.Symbol | undefined {
  return symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

export function symbolOf(checker: ts.TypeChecker, name: ts.Identifier): ts.Symbol | undefined {
  const shorthand = ts.isShorthandPropertyAssignment(name.parent) && name.parent.name === name;
  return shorthand ? checker.getShorthandAssignmentValueSymbol(name.parent) : checker.getSymbolAtLocation(name);
}

export class Mutations {
  readonly #checker: ts.TypeChecker;
  readonly #byDeclaration = new Map<ts.Node, Mutation[]>();
  readonly #calls: ts.CallExpression[] = [];
  #callsByCallee: Map<ts.Node | undefined, ts.CallExpression[]> | undefined;

  constructor(checker: ts.TypeChecker, files: readonly ts.SourceFile[]) {
    this.#checker = checker;
    const changes: [target: ts.Expression, path: string[], at: ts.Node, rebinds: boolean][] = [];
    const visit = (node: ts.Node): void => {
      if (ts.isBinaryExpression(node)) {
        const { kind } = node.operatorToken;
        if (kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment)
          changes.push([node.left, [], node, true]);
      } else if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) {
        const steps = node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken;
        if (steps) changes.push([node.operand, [], node, true]);
      } else if (ts.isDeleteExpression(node)) {
        changes.push([node.expression, [], node, true]);
      } else if (
        (ts.isForOfStatement(node) || ts.isForInStatement(node)) &&
        !ts.isVariableDeclarationList(node.initializer)
      ) {
        changes.push([node.initializer, [], node.initializer, true]);
      } else if (ts.isCallExpression(node)) {
        const [callee, [first, ...others]] = [node.expression, node.arguments];
        if (!ts.isPropertyAccessExpression(callee)) this.#calls.push(node);
        else if (MUTATING_METHODS.has(callee.name.text)) changes.push([callee.expression, [], node, false]);
        else if (
          first &&
          ts.isIdentifier(callee.expression) &&
          MUTATING_FUNCTIONS.test(`${callee.expression.text}.${callee.name.text}`)
        ) {
          for (const path of assignedKeys(callee.name.text, others)) changes.push([first, path, node, false]);
        }
      }
      ts.forEachChild(node, visit);
    };
    for (const file of files) visit(file);
    for (const [target, path, at, rebinds] of changes) this.#record(target, { path, at }, rebinds, 0);
  }

  of(declaration: ts.Node): readonly Mutation[] {
    return this.#byDeclaration.get(declaration) ?? [];
  }

  #declarationOf(name: ts.Identifier): ts.Declaration | undefined {
    return targetOf(this.#checker, symbolOf(this.#checker, name))?.valueDeclaration;
  }

  /** `rebinds`: a bare name is given another value, which leaves what it stood for as it was. */
  #record(expression: ts.Expression, { path, at }: Mutation, rebinds: boolean, aliases: number): void {
    const target = unwrapped(expression);
    if (ts.isPropertyAccessExpression(target)) {
      this.#record(target.expression, { path: [target.name.text, ...path], at }, false, aliases);
    } else if (ts.isElementAccessExpression(target)) {
      const key = target.argumentExpression;
      this.#record(
        target.expression,
        { path: ts.isStringLiteralLike(key) ? [key.text, ...path] : [], at },
        false,
        aliases,
      );
    } else if (ts.isArrayLiteralExpression(target) || ts.isObjectLiteralExpression(target)) {
      for (const name of namesIn(target)) this.#record(name, { path: [], at }, rebinds, aliases);
    } else if (ts.isIdentifier(target) && aliases <= MAX_ALIASES) {
      const declaration = this.#declarationOf(target);
      if (!declaration) return;
      this.#byDeclaration.set(declaration, [...this.of(declaration), { path, at }]);
      if (rebinds) return;
      for (const [origin, inner] of this.#originsOf(declaration, path))
        this.#record(origin, { path: inner, at }, false, aliases + 1);
    }
  }

  /** The named values that a variable may be another name for. */
  #originsOf(declaration: ts.Node, path: string[]): [ts.Expression, string[]][] {
    const named = (expression: ts.Expression | undefined): [ts.Expression, string[]][] =>
      expression &&
      !ts.isObjectLiteralExpression(unwrapped(expression)) &&
      !ts.isArrayLiteralExpression(unwrapped(expression))
        ? [[expression, path]]
        : [];
    if (ts.isBindingElement(declaration)) {
      const key = declaration.propertyName ?? declaration.name;
      const byName =
        ts.isObjectBindingPattern(declaration.parent) && ts.isIdentifier(key) && !declaration.dotDotDotToken;
      return this.#originsOf(declaration.parent.parent, byName ? [key.text, ...path] : []);
    }
    if (ts.isVariableDeclaration(declaration)) {
      const loop = declaration.parent.parent;
      return ts.isForOfStatement(loop) ? [[loop.expression, []]] : named(declaration.initializer);
    }
    if (!ts.isParameter(declaration)) return [];
    const owner = declaration.parent;
    if (!ts.isFunctionDeclaration(owner) && !ts.isVariableDeclaration(owner.parent)) return [];
    const index = owner.parameters.indexOf(declaration);
    return this.#callsTo(ts.isFunctionDeclaration(owner) ? owner : owner.parent).flatMap((call) =>
      named(call.arguments[index]),
    );
  }

  #callsTo(callee: ts.Node): ts.CallExpression[] {
    if (!this.#callsByCallee) {
      this.#callsByCallee = new Map();
      for (const call of this.#calls) {
        const declaration = ts.isIdentifier(call.expression) ? this.#declarationOf(call.expression) : undefined;
        if (!this.#callsByCallee.get(declaration)?.push(call)) this.#callsByCallee.set(declaration, [call]);
      }
    }
    return this.#callsByCallee.get(callee) ?? [];
  }
}

function namesIn(node: ts.Node): ts.Identifier[] {
  if (ts.isIdentifier(node)) return [node];
  const names: ts.Identifier[] = [];
  ts.forEachChild(node, (child) => void names.push(...namesIn(child)));
  return names;
}

/** `Object.assign(target, { a, b })` changes just those members. Anything less plain may change them all. */
function assignedKeys(method: string, sources: readonly ts.Expression[]): string[][] {
  const keys = sources.flatMap((source) =>
    method === "assign" && ts.isObjectLiteralExpression(source)
      ? source.properties.map(({ name }) => (name && ts.isIdentifier(name) ? name.text : undefined))
      : [undefined],
  );
  return keys.includes(undefined) ? [[]] : keys.map((key) => [key as string]);
}
