package dev.quiesce.hazptr;

import static java.util.Objects.requireNonNull;

import dev.quiesce.DomainOptions;
import dev.quiesce.HazptrDomain;
import dev.quiesce.engine.diagnosis.Jars;
import dev.quiesce.engine.domain.DefaultDomain;
import java.util.ServiceConfigurationError;

/** Creates hazard-pointer domains. Any thread may call these methods, and none blocks. */
public final class Hazptr {
    static {
        try {
            Jars.requireOneVersion(); // First, since what follows may not link.
        } catch (IllegalAccessError hiddenByAnOlderModule) {
            throw new ServiceConfigurationError(
                    "Quiesce's jars have mixed versions: engine is older than hazptr. Import dev.quiesce:bom",
                    hiddenByAnOlderModule);
        }
    }

    private static final DefaultDomain<HazardDomain> DEFAULT = new DefaultDomain<>("hazptr-default", HazardDomain::new);

    private Hazptr() {}

    /** Returns a new domain with default options. */
    public static HazptrDomain newDomain() {
        return newDomain(DomainOptions.defaults());
    }

    /** Returns a new domain with the given options. */
    public static HazptrDomain newDomain(DomainOptions options) {
        return new HazardDomain(requireNonNull(options, "options"));
    }

    /** Returns the shared domain. It ignores {@code close}; a timed one returns true. */
    public static HazptrDomain defaultDomain() {
        return DEFAULT.get();
    }
}
