package dev.quiesce;

import static java.util.Objects.requireNonNull;

import dev.quiesce.spi.ReclamationProvider;
import dev.quiesce.support.cell.AdaptedHost;
import dev.quiesce.support.cell.Hosted;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.TreeMap;

/** Finds strategies by name. Nothing is cached, since a cached provider would pin its class loader. */
final class Strategies {
    /** Whole class names, so that a tool that relocates the classes rewrites these too. */
    private static final Map<String, Ours> OURS = Map.of(
            "rcu", new Ours("rcu-core", "dev.quiesce.rcu.provider.RcuProvider"),
            "qsbr", new Ours("rcu-core", "dev.quiesce.rcu.provider.QsbrProvider"),
            "hazptr", new Ours("hazptr", "dev.quiesce.hazptr.provider.HazptrProvider"),
            "epoch", new Ours("epoch-swmr", "dev.quiesce.epoch.provider.EpochProvider"),
            "checked", new Ours("testing", "dev.quiesce.testing.provider.CheckedProvider"),
            "checked-rcu", new Ours("testing", "dev.quiesce.testing.provider.CheckedRcuProvider"));

    /** A loader that cannot even list its providers fails for ever. */
    private static final int MOST_SKIPPED = 100;

    private final Map<String, ReclamationProvider> found = new TreeMap<>();
    private final List<ServiceConfigurationError> skipped = new ArrayList<>();

    private record Ours(String artifact, String provider) {}

    private Strategies() {
        ClassLoader context = Thread.currentThread().getContextClassLoader();
        search(Strategies.class.getClassLoader());
        if (context != Strategies.class.getClassLoader()) {
            search(context);
        }
    }

    static List<String> names() {
        return List.copyOf(new Strategies().found.keySet());
    }

    static ReclamationDomain create(String strategy, DomainOptions options) {
        String name = requireNonNull(strategy, "strategy").toLowerCase(Locale.ROOT);
        requireNonNull(options, "options");
        Strategies present = new Strategies();
        ReclamationProvider provider = present.found.get(name);
        if (provider == null) {
            IllegalArgumentException unknown = new IllegalArgumentException(
                    "Unknown strategy \"" + strategy + "\"; present: " + present.found.keySet() + ". " + cure(name));
            present.skipped.forEach(unknown::addSuppressed);
            throw unknown;
        }
        try {
            ReclamationDomain domain = provider.create(options);
            if (!(domain instanceof Hosted)) {
                AdaptedHost.remember(domain, options);
            }
            return domain;
        } catch (NoClassDefFoundError | IncompatibleClassChangeError | VerifyError unlinked) {
            String mixed = "Quiesce's jars have mixed versions, or engine is missing. Import dev.quiesce:bom";
            throw OURS.containsKey(name) ? new ServiceConfigurationError(mixed, unlinked) : unlinked;
        }
    }

    private static String cure(String name) {
        Ours known = OURS.get(name);
        if (known == null) {
            return "Ours are in rcu-core, hazptr and epoch-swmr. Shade keeps others only if it merges META-INF/services";
        }
        String where = Strategies.class.getModule().isNamed()
                ? ", and give java or jlink --add-modules " + known.provider.replaceFirst("\\.provider.*", "")
                : " to the class loader that has this copy of rcu-api";
        return "Add the artifact dev.quiesce:" + known.artifact + where;
    }

    private void search(ClassLoader loader) {
        ServiceLoader<ReclamationProvider> declared = ServiceLoader.load(ReclamationProvider.class, loader);
        while (skipped.size() < MOST_SKIPPED) {
            try {
                for (ReclamationProvider next : declared) {
                    found.putIfAbsent(next.name().toLowerCase(Locale.ROOT), next);
                }
                break;
            } catch (ServiceConfigurationError brokenOrOfAnotherCopy) {
                skipped.add(brokenOrOfAnotherCopy); // The next round goes on after it.
            }
        }
        // Shade keeps only one jar's file of services, and a security manager can hide them all.
        for (Map.Entry<String, Ours> known : OURS.entrySet()) {
            try {
                if (!found.containsKey(known.getKey())) {
                    Class<?> type = Class.forName(known.getValue().provider, false, loader);
                    found.put(known.getKey(), (ReclamationProvider)
                            type.getConstructor().newInstance());
                }
            } catch (ReflectiveOperationException | ClassCastException | SecurityException absentOrOutOfReach) {
                // A named module hides the class, but never loses its declaration.
            }
        }
    }
}
