import type { ComponentType, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { toast } from "./controls/toast.tsx";

/** A component whose script is fetched when it is first shown. If that fails, it closes. */
export function lazy<Props extends object & { onClose?(): void }>(
  load: () => Promise<ComponentType<Props>>,
): (props: Props) => JSX.Element | null {
  return (props) => {
    const [loaded, setLoaded] = useState<{ Component: ComponentType<Props> }>();
    useEffect(() => {
      load().then((Component) => setLoaded({ Component }), () => {
        toast("That could not be loaded. Check the connection, then reload.", { isBad: true });
        props.onClose?.();
      });
    }, []);
    return loaded ? <loaded.Component {...props} /> : null;
  };
}
