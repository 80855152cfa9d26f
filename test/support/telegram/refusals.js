export class Refusal extends Error {
  constructor(code, description, parameters) {
    super(description);
    this.answer = { ok: false, error_code: code, description, parameters };
  }
}

export const bad = (description, parameters) => new Refusal(400, `Bad Request: ${description}`, parameters);
