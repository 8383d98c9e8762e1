import { Component, type ReactNode } from "react";
import { Failure } from "./States";

export function Crash() {
  return <Failure error={undefined} retry={() => location.reload()} />;
}

/** Mostly catches a part of the app that could not be downloaded. */
export class ErrorBoundary extends Component<{ children: ReactNode }, { hasFailed: boolean }> {
  state = { hasFailed: false };

  static getDerivedStateFromError = () => ({ hasFailed: true });

  render() {
    return this.state.hasFailed ? <Crash /> : this.props.children;
  }
}
