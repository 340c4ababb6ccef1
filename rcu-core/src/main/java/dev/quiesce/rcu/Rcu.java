package dev.quiesce.rcu;

import static java.util.Objects.requireNonNull;

import dev.quiesce.DomainOptions;
import dev.quiesce.RcuDomain;
import dev.quiesce.engine.diagnosis.Jars;
import dev.quiesce.engine.domain.DefaultDomain;

/** Creates RCU domains. Any thread may call these methods, and none blocks. */
public final class Rcu {
    static {
        Jars.requireOneVersion(); // First, since what follows may not link.
    }

    private static final DefaultDomain<GeneralDomain> DEFAULT = new DefaultDomain<>("rcu-default", GeneralDomain::new);

    private Rcu() {}

    /** Returns a new domain that any thread may read with no registration. */
    public static RcuDomain newDomain() {
        return newDomain(DomainOptions.defaults());
    }

    /** Returns a new domain that any thread may read with no registration. */
    public static RcuDomain newDomain(DomainOptions options) {
        return new GeneralDomain(requireNonNull(options, "options"));
    }

    /** Returns a new domain whose readers register and report quiescent states, and in return never fence to read. */
    public static RcuDomain newQsbrDomain() {
        return newQsbrDomain(DomainOptions.defaults());
    }

    /** Returns a new domain whose readers register and report quiescent states, and in return never fence to read. */
    public static RcuDomain newQsbrDomain(DomainOptions options) {
        return new QsbrDomain(requireNonNull(options, "options"));
    }

    /** Returns the shared domain, which needs no registration. It ignores {@code close}; a timed one returns true. */
    public static RcuDomain defaultDomain() {
        return DEFAULT.get();
    }
}
