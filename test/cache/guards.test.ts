import fc from "fast-check";
import { expect, it } from "vitest";
import { codingPairs, variedPairs } from "../../bench/cache/pairs.ts";
import { likeness, readQuestion, topicsOf } from "../../src/cache/question/index.ts";

function alike(first: string, second: string) {
  const [a, b] = [readQuestion(first), readQuestion(second)];
  return topicsOf(a).some((topic) => topicsOf(b).includes(topic)) && likeness(a, b) !== undefined;
}

it.each([
  ["How do I sort a list?", "how can i sort a list"],
  ["How do I sort a list in Python?", "In Python, what's the best way to sort a list?"],
  ["How do I sort a list in Python?", "Python: how to sort lists?"],
  ["How do I encrypt a file with gpg?", "How can I use gpg to encrypt a file?"],
  ["How do I get the length of a string?", "Could you tell me how to get a string’s length?"],
  ["What is the capital of France?", "Tell me the capital of France."],
  ["What is the difference between a mutex and a semaphore?", "How does a semaphore differ from a mutex?"],
  ["What is a monad?", "Please explain monads."],
  ["Write a function that reverses a string.", "Can you write me a function to reverse a string?"],
  ["How do I fix this?\n  x = 1", "How can I fix this?\r\n  x = 1"],
  ["How do I check if a file exists in Python?", "python check whether file exists"],
  ["What is the time complexity of heapsort?", "heapsort time complexity"],
  ["How do I remove blank lines from a file?", "ok so how can I get rid of blank lines in a file, thanks!"],
  ["How do I print to stderr in Ruby?", "Printing to stderr in Ruby"],
  ["How do I pretty-print 2 files?", "What is a clean way to pretty print two files?"],
  ["How do I turn strict mode off in Node.js?", "How can strict mode be disabled in node?"],
  ["How do I copy a file from the host to a pod?", "How do I copy a file to a pod from the host?"],
  ["How do you keep yourself focused on your work?", "How do I keep myself focused on my work?"],
  ["Which is better, tea or coffee?", "What is better, coffee or tea?"],
  ["How do I reset my bank password?", "How do I reset my bank account password?"],
])("takes %j and %j for one question", (a, b) => {
  expect(alike(a, b)).toBe(true);
  expect(alike(b, a)).toBe(true);
});

it.each([
  ["Turn strict mode on", "Turn strict mode off"],
  ["What is 2 + 3?", "What is 2 * 3?"],
  ["What is 5 - 3?", "What is 3 - 5?"],
  ["What is 5!", "What is 5?"],
  ["What is -1 squared?", "What is 1 squared?"],
  ["How long does 10 Mb take?", "How long does 10 MB take?"],
  ["What is in src/A.ts?", "What is in src/a.ts?"],
  ["What calls getUser?", "What calls getuser?"],
  ["How do I start with C?", "How do I start with C++?"],
  ["How do I list files in Windows?", "How do I list files in a window?"],
  ["Why does it compile?", "Why doesn't it compile?"],
  ["How do I copy a to b?", "How do I copy b to a?"],
  ["How do I cast int to Integer?", "How do I cast Integer to int?"],
  ["How do I cast String to string?", "How do I cast string to String?"],
  ["How do I find a list in a dict?", "How do I find a dict in a list?"],
  ["How do I run Python in Docker?", "How do I run Docker in Python?"],
  ["How do I replace tabs with spaces?", "How do I replace tabs in spaces?"],
  ["How do I get the number of lines?", "How do I get the line number?"],
  ["How do I fix an error in a type?", "How do I fix a type error?"],
  ["How do I delete the last commit?", "How do I delete the last commits?"],
  ["How do I frobnicate a widget?", "How do I frobnicate a widget safely?"],
  ["What does remove do in Python?", "What does delete do in Python?"],
  ["What does the is operator do?", "What does the operator do?"],
  ["How does IN work in SQL?", "How does ON work in SQL?"],
  ["Who is the president?", "Who was the president?"],
  ["How do you know my name?", "How do I know my name?"],
  ["Translate how do I get there into French", "Translate how can I get there into French"],
  ["Fix this: a cat are here", "Fix this: the cat is here"],
  ["What does this print?\nif x:\n  a()\n  b()", "What does this print?\nif x:\n  a()\nb()"],
  ['What is the length of "a  b"?', 'What is the length of "a b"?'],
  ["如何打开严格模式", "如何关闭严格模式"],
  ["How do I get an image in Qt?", "How do I display an image in Qt?"],
  ["How do I search for a file?", "How do I search in a file?"],
  ["How do I compile a binary for Windows?", "How do I compile a binary on Windows?"],
  ["How do I run in Docker?", "How do I run Docker?"],
  ["What should I learn in Python?", "Should I learn Python?"],
  ["How do I write a poem?", "Write a poem"],
  ["How do I delete my-app?", "How do I delete the app?"],
  ["What does max do in numpy?", "What does maximum do in numpy?"],
  ["What does sort do in Python?", "What does sorted do in Python?"],
  ["How do I delete files?", "How do I delete all files?"],
  ["How do I merge dictionaries?", "How do I merge nested dictionaries?"],
  ["What is a type in TypeScript?", "What is the any type in TypeScript?"],
  ["How do I turn strict mode on?", "How do I turn strict mode off?"],
  ["Why do cats like milk?", "Why do cats never like milk?"],
  ["Why do cats like milk?", "Why do cats dont like milk?"],
  ["Why do cats drink milk?", "Why do cats avoid drinking milk?"],
  ["What is an income tax?", "What is an unfair income tax?"],
  ["How do I boil eggs?", "How do I boil twelve eggs?"],
  ["How do I freeze cells?", "How do I freeze cells in Excel?"],
  ["how do i center things", "how do i center things in bulma"],
  ["what is spring", "what is spring boot"],
  ["Who is the president?", "Who will be the president?"],
  ["What is my name?", "What is your name?"],
  ["Who is the teacher of the student?", "Who is the student of the teacher?"],
  ["Cómo hacer pan gluten", "Cómo hacer pan sin gluten"],
])("keeps %j and %j apart", (a, b) => {
  expect(alike(a, b)).toBe(false);
  expect(alike(b, a)).toBe(false);
});

it("refuses every near miss of the coding sets", () => {
  expect([...codingPairs(), ...variedPairs()].filter(({ a, b, same }) => !same && alike(a, b))).toEqual([]);
});

it("refuses a question with one unknown word more, wherever it stands", () => {
  const questions = codingPairs().map(({ a }) => a.split(" "));
  fc.assert(
    fc.property(fc.constantFrom(...questions), fc.nat(), fc.stringMatching(/^zq[a-z]{1,8}$/), (words, at, word) => {
      expect(alike(words.join(" "), words.toSpliced(at % words.length, 0, word).join(" "))).toBe(false);
    }),
  );
});

it("files any two questions that are alike under a common topic", () => {
  for (const { a, b } of codingPairs()) {
    expect(alike(a, b)).toBe(likeness(readQuestion(a), readQuestion(b)) !== undefined);
  }
});

it("reads any text, and finds it like itself", () => {
  fc.assert(fc.property(fc.string({ unit: "binary" }), (text) => alike(text, text)));
});
