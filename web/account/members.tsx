import type { JSX } from "preact";
import type { Me } from "../../functions/routes/me.ts";
import type { MemberSummary } from "../../functions/routes/person-schemas.ts";
import type { WorkflowSummary } from "../../functions/routes/workflows.ts";
import { Sheet } from "../controls/sheet.tsx";
import { MemberList } from "./member-list.tsx";
import { Resource } from "./resource.tsx";

type Props = { workflow: Pick<WorkflowSummary, "id" | "role">; onClose(): void };

export function MembersSheet({ workflow, onClose }: Props): JSX.Element {
  const path = `/workflows/${workflow.id}/members`;
  const list = (me: Me) => (
    <Resource<MemberSummary[]> path={path}>
      {(members, change) => (
        <MemberList
          me={me}
          members={members}
          roles={workflow.role === "owner" ? ["viewer", "editor", "owner"] : []}
          pathOf={(email) => `${path}/${encodeURIComponent(email)}`}
          exit="/"
          change={change}
        />
      )}
    </Resource>
  );
  return (
    <Sheet title="People" onClose={onClose}>
      <p class="quiet">
        A viewer reads everything, with its files and history. An editor also changes and runs it.
        An owner also chooses its people, and shares it.
      </p>
      <Resource<Me> path="/me">{list}</Resource>
    </Sheet>
  );
}
