/** The start of the examples in this family's help: a few invented links. */
export const SOME_LINKS = `\`\`\`sql
select column1 as from_label, column2 as to_label, column3 as source_id from (values
  ('Training', 'Yield; maize', 'S1'), ('Yield; maize', 'Income', 'S1'),
  ('Training', 'Yield; beans', 'S2'), ('Loan', 'Income', 'S2'), ('Loan', 'Income', 'S3'))
\`\`\`
`;
