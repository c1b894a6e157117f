/** Small questions about TypeScript's tree. */
import { ts } from "ts-morph";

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

export function symbolOf(checker: ts.TypeChecker, name: ts.Node): ts.Symbol | undefined {
  const shorthand = ts.isShorthandPropertyAssignment(name.parent) && name.parent.name === name;
  return shorthand ? checker.getShorthandAssignmentValueSymbol(name.parent) : checker.getSymbolAtLocation(name);
}

export const declarationOf = (checker: ts.TypeChecker, name: ts.Node): ts.Declaration | undefined =>
  targetOf(checker, symbolOf(checker, name))?.valueDeclaration;

/** Undefined for a name that is computed. */
export const literalName = (name: ts.Node | undefined): string | undefined =>
  name && (ts.isMemberName(name) || ts.isStringLiteralLike(name)) ? name.text : undefined;

/** The node and all below it, less what is inside any that `enters` refuses. */
export function descendants(root: ts.Node, enters: (node: ts.Node) => boolean = () => true): ts.Node[] {
  const found = [root];
  for (const node of found) if (node === root || enters(node)) ts.forEachChild(node, (child) => void found.push(child));
  return found;
}
