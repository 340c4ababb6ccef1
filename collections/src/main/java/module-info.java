/** Concurrent collections that take any reclamation domain. */
module dev.quiesce.collections {
    requires transitive dev.quiesce;
    requires static com.google.errorprone.annotations;
    requires static org.jspecify;

    exports dev.quiesce.collections;
}
