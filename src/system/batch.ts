/** Gathers the questions asked in one turn of the event loop, so that one process answers them all. */
export class Batch<Question, Answer> {
  #open: { questions: Question[]; answers: Promise<readonly Answer[]> } | undefined;

  constructor(private readonly answerAll: (questions: readonly Question[]) => Promise<readonly Answer[]>) {}

  async ask(question: Question): Promise<Answer> {
    if (!this.#open) {
      const questions: Question[] = [];
      const answers = new Promise((resolve) => setImmediate(resolve)).then(() => {
        this.#open = undefined;
        return this.answerAll(questions);
      });
      this.#open = { questions, answers };
    }
    const { questions, answers } = this.#open;
    const index = questions.push(question) - 1;
    return (await answers)[index]!;
  }
}
