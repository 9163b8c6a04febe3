"""What is stored of a site or a network. The `registry` imports it when a file names one."""
