"""PGA curves from Natural Resources Canada's hazard service: the only part of damcalc that uses the network.

query      what is asked, and what a reply says of each point
service    one request over HTTP
fetching   batches, pace and retries
journal    the answers so far, on disk
sites      from dams to points, and from answers to the hazard table
"""
