// The signal and error numbers that most ports of Linux share, and those from which the others start.
import { Constants } from "./constants.js";

/** The numbers that Linux uses on one machine. */
export interface LinuxFacts {
  readonly signals: Constants;
  readonly errors: Constants;
  /** The offset of `si_code` in `siginfo_t`. */
  readonly signalCodeAt: number;
  /** What glibc's malloc aligns to, where that is more than two words. */
  readonly mallocAlignment?: number;
  /** Set if the port has numbers of its own that are not listed here. */
  readonly isUnlisted?: boolean;
}

const USUAL_SIGNALS = new Constants(
  "SIG",
  `1=HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT CHLD CONT STOP TSTP TTIN TTOU URG XCPU
    XFSZ VTALRM PROF WINCH IO PWR SYS`,
);

/** The first 15 signals, on the ports that kept them as Unix had them. */
export const OLD_UNIX_SIGNALS = new Constants(
  "SIG",
  "1=HUP INT QUIT ILL TRAP ABRT EMT FPE KILL BUS SEGV SYS PIPE ALRM TERM",
);

/** Linux took the first 34 from early Unix, and the rest of each port's from the system that the machine came with. */
export const OLD_UNIX_ERRORS = new Constants(
  "E",
  `1=PERM NOENT SRCH INTR IO NXIO 2BIG NOEXEC BADF CHILD AGAIN NOMEM ACCES FAULT NOTBLK BUSY EXIST XDEV NODEV
    NOTDIR ISDIR INVAL NFILE MFILE NOTTY TXTBSY FBIG NOSPC SPIPE ROFS MLINK PIPE DOM RANGE`,
);
const USUAL_ERRORS =
  OLD_UNIX_ERRORS.with(`35=DEADLK NAMETOOLONG NOLCK NOSYS NOTEMPTY LOOP 42=NOMSG IDRM CHRNG L2NSYNC L3HLT L3RST LNRNG UNATCH NOCSI L2HLT
    BADE BADR XFULL NOANO BADRQC BADSLT 59=BFONT NOSTR NODATA TIME NOSR NONET NOPKG REMOTE NOLINK ADV SRMNT COMM
    PROTO MULTIHOP DOTDOT BADMSG OVERFLOW NOTUNIQ BADFD REMCHG LIBACC LIBBAD LIBSCN LIBMAX LIBEXEC ILSEQ RESTART
    STRPIPE USERS NOTSOCK DESTADDRREQ MSGSIZE PROTOTYPE NOPROTOOPT PROTONOSUPPORT SOCKTNOSUPPORT OPNOTSUPP
    PFNOSUPPORT AFNOSUPPORT ADDRINUSE ADDRNOTAVAIL NETDOWN NETUNREACH NETRESET CONNABORTED CONNRESET NOBUFS ISCONN
    NOTCONN SHUTDOWN TOOMANYREFS TIMEDOUT CONNREFUSED HOSTDOWN HOSTUNREACH ALREADY INPROGRESS STALE UCLEAN NOTNAM
    NAVAIL ISNAM REMOTEIO DQUOT NOMEDIUM MEDIUMTYPE CANCELED NOKEY KEYEXPIRED KEYREVOKED KEYREJECTED OWNERDEAD
    NOTRECOVERABLE RFKILL HWPOISON`);

/** The numbers of most ports. */
export const USUAL_LINUX: LinuxFacts = { signals: USUAL_SIGNALS, errors: USUAL_ERRORS, signalCodeAt: 8 };
