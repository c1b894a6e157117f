/** A node's hooks get their types from its declaration, so one mistake there would come back as an error in each use. */
import { ts } from "ts-morph";
import { declarationOf, descendants, literalName, symbolOf, targetOf, unwrapped } from "./syntax.ts";

/** From a key of the declaration to the member of a hook's context that it types. */
const TYPED_BY = new Map([
  ["subs", "subs"],
  ["pubs", "pubs"],
  ["params", "params"],
  ["init", "state"],
]);
/** "Parameter" and "Binding element implicitly has an 'any' type". */
const IMPLICIT_ANY = [7006, 7031];

const within = ({ start = -1 }: ts.Diagnostic, node: ts.Node | undefined): boolean =>
  node !== undefined && start >= node.getStart() && start < node.getEnd();

function declarationsIn(checker: ts.TypeChecker, source: ts.SourceFile): ts.ObjectLiteralExpression[] {
  return descendants(source).flatMap((call) => {
    const [given] = ts.isCallExpression(call) ? call.arguments.map(unwrapped) : [];
    if (!given || !ts.isObjectLiteralExpression(given) || !ts.isCallExpression(call)) return [];
    return targetOf(checker, symbolOf(checker, call.expression))?.name === "node" ? [given] : [];
  });
}

/** The members of the context whose types a mistake has spoilt. */
function spoiltIn(
  checker: ts.TypeChecker,
  { properties }: ts.ObjectLiteralExpression,
  errors: readonly ts.Diagnostic[],
): string[] {
  const isUnresolved = (member: ts.Node): boolean =>
    ts.isPropertyAssignment(member) && (checker.getTypeAtLocation(member.initializer).flags & ts.TypeFlags.Any) !== 0;
  return properties.flatMap((property) => {
    const key = literalName(property.name) ?? "";
    if (!TYPED_BY.has(key)) {
      const misspelt = errors.some((error) => within(error, property.name));
      const absent = [...TYPED_BY].filter(([other]) => !properties.some(({ name }) => literalName(name) === other));
      return misspelt ? absent.map(([, member]) => member) : [];
    }
    if (key === "init") return errors.some((error) => within(error, property.name)) ? "state" : [];
    const wrong = errors.some((error) => within(error, property)) || descendants(property).some(isUnresolved);
    return wrong ? key : [];
  });
}

/** Whether the code uses one of these members of the context, or a variable that is made from one. */
function uses(checker: ts.TypeChecker, code: ts.Node, members: readonly string[], seen = new Set<ts.Node>()): boolean {
  return descendants(code, (node) => !ts.isBlock(node)).some((node) => {
    if (!ts.isIdentifier(node)) return false;
    if (members.includes(node.text)) return true;
    const made = ts.findAncestor(
      declarationOf(checker, node),
      (it) => !ts.isBindingElement(it) && !ts.isBindingName(it),
    );
    if (!made || !ts.isVariableDeclaration(made) || seen.has(made)) return false;
    const loop = made.parent.parent;
    const origin = ts.isForOfStatement(loop) ? loop.expression : made.initializer;
    return origin !== undefined && uses(checker, origin, members, seen.add(made));
  });
}

/** A hook above `init` makes TypeScript settle on no state, and then refuse the state that `init` returns. */
function blamingOrder(error: ts.Diagnostic, declarations: readonly ts.ObjectLiteralExpression[]): ts.Diagnostic {
  const atInit = declarations.some(({ properties }) =>
    properties.some(({ name }) => literalName(name) === "init" && within(error, name)),
  );
  const stateless = atInit && ts.flattenDiagnosticMessageText(error.messageText, "\n").includes("Promise<undefined>");
  const messageText = "write `init` above the other hooks, since TypeScript infers `state` from the top down";
  return stateless ? { ...error, messageText } : error;
}

/** The errors, less those that only repeat a mistake in a node's declaration. */
export function withoutEchoes(
  checker: ts.TypeChecker,
  source: ts.SourceFile,
  errors: readonly ts.Diagnostic[],
): readonly ts.Diagnostic[] {
  if (errors.length === 0) return errors;
  const echoes = new Set<ts.Diagnostic>();
  const declarations = declarationsIn(checker, source);
  for (const declaration of declarations) {
    const spoilt = spoiltIn(checker, declaration, errors);
    for (const hook of declaration.properties) {
      const code = ts.isPropertyAssignment(hook) ? unwrapped(hook.initializer) : hook;
      if (!ts.isFunctionLike(code)) continue;
      const misspelt = errors.some((error) => within(error, hook.name));
      for (const error of errors.filter((each) => within(each, code) && !within(each, hook.name))) {
        const innermost = descendants(code, (node) => within(error, node)).findLast((node) => within(error, node));
        const statement = ts.findAncestor(innermost, (node) => ts.isStatement(node) || node === code) ?? code;
        if ((misspelt && IMPLICIT_ANY.includes(error.code)) || uses(checker, statement, spoilt)) echoes.add(error);
      }
    }
  }
  // A port may be `any` with no mistake behind it, and then nothing else says that the file is wrong.
  const causes = echoes.size < errors.length ? errors.filter((error) => !echoes.has(error)) : errors;
  return causes.map((error) => blamingOrder(error, declarations));
}
