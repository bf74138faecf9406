; Holds only the package, so that other books can include it.
(in-package "APP")
