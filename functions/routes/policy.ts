/** What the operator has decided about who gets in, and how much they may use. */

/** An OAuth 2 provider: OpenID Connect by its issuer, or any other by its three addresses. */
export type Provider = {
  /** In its callback's address, and in the catalog. */
  readonly id: string;
  readonly name: string;
  readonly clientId: string;
  readonly clientSecret?: string;
  readonly issuer?: string;
  readonly authorizeUrl?: string;
  readonly tokenUrl?: string;
  readonly userUrl?: string;
  readonly scopes: readonly string[];
  /** It gives only addresses that it has checked, though it does not say so. */
  readonly isEmailTrusted: boolean;
};

export type Policy = {
  readonly isSignUpOpen: boolean;
  readonly providers: readonly Provider[];
  /** The header in which a trusted proxy names the client. */
  readonly addressHeader?: string;
  readonly quotaBytes: number;
  readonly runsAMinute: number;
  /** How long one request goes on starting cells. */
  readonly runMs?: number;
};
