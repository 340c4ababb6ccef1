package dev.quiesce.collections;

import dev.quiesce.support.cell.Hosted;
import java.util.ServiceConfigurationError;

/** The exceptions that the collections share, built out of line so that the fast paths stay small. */
final class Errors {
    private Errors() {}

    /** No engine need be present to refuse an rcu-api that has no host, which would end in a linkage error. */
    static void requireCurrentApi() {
        try {
            Class<?> unused = Hosted.class;
        } catch (NoClassDefFoundError old) {
            throw new ServiceConfigurationError(
                    "Quiesce's jars have mixed versions: rcu-api is older than collections. Import dev.quiesce:bom",
                    old);
        }
    }

    static IllegalStateException closed(Class<?> collection) {
        return new IllegalStateException(
                "This " + collection.getSimpleName() + " is closed; finish using it before closing it");
    }

    static IllegalStateException recycledEarly() {
        return new IllegalStateException(
                "A node was recycled while a guard protected it; the domain's strategy is faulty, so use another");
    }
}
