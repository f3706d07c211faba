export function fetchPackage(pinned: { name: string; version: string; integrity: string }, folder: string): void;
